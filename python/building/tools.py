"""Runs the programs that the build needs."""
import os
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
NEEDS = ("Building hsiclean needs Linux, Go, gcc, pkg-config, and the static library of OpenBLAS. "
         "On Debian or Ubuntu, `make wheel-tools` in a checkout installs all but Go.")


def output(*command: str) -> str:
    try:
        done = subprocess.run(command, cwd=ROOT, env=os.environ | {"CGO_ENABLED": "1"}, stdout=subprocess.PIPE, text=True)
    except OSError as error:
        raise SystemExit(f"Cannot run {command[0]}: {error.strerror}.\n{NEEDS}") from error
    if done.returncode:
        raise SystemExit(f"{shlex.join(command[:2])} failed, as it says above.\n{NEEDS}")
    return done.stdout.strip()
