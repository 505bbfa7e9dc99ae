"""Builds the command."""
from pathlib import Path

from tools import output

PACKAGE = "./cmd/hsiclean"


def build(target: Path) -> None:
    output("go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", str(target), PACKAGE)
