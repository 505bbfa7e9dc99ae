"""A build of hsiclean. The guards see it as its users do, so they hold however its inside is arranged."""
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parent.parent
HANG_SECONDS = 300


@dataclass(frozen=True)
class Program:
    """The source tree, after `make build`."""

    source: Path

    def run(self, command: str, folder: Optional[Path] = None) -> "subprocess.CompletedProcess[str]":
        """Run a command line that starts with the word hsiclean."""
        _name, *arguments = shlex.split(command)
        binary = str(self.source / "bin" / "hsiclean")
        return subprocess.run([binary, *arguments], cwd=folder, capture_output=True, text=True, timeout=HANG_SECONDS)

    def output(self, command: str, folder: Optional[Path] = None) -> str:
        """Return what a command prints. It must succeed."""
        done = self.run(command, folder)
        assert done.returncode == 0, f"{command}: exit code {done.returncode}: {done.stderr}"
        return done.stdout
