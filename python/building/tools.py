"""Runs the programs that the build needs."""
import os
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
NEEDS = ("Building hsiclean needs Go, a C compiler, pkg-config and GDAL's headers, and on Linux the static library of OpenBLAS.\n"
         "On Debian or Ubuntu, `make wheel-tools` in a checkout installs all but Go.\n"
         "In conda: conda install -c conda-forge 'go-cgo>=1.26' c-compiler pkg-config openblas libgdal-core")


def output(*command: str, **variables: str) -> str:
    environment = os.environ | {"CGO_ENABLED": "1"} | variables
    try:
        done = subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True)
    except OSError as error:
        raise SystemExit(f"Cannot run {command[0]}: {error.strerror}.\n{NEEDS}") from error
    if done.returncode:
        raise SystemExit(f"{shlex.join(command[:2])} failed, as it says above.\n{NEEDS}")
    return done.stdout.strip()


def target_system() -> str:
    return output("go", "env", "GOOS")
