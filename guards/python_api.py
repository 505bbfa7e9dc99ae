"""The Python package's names, arguments and fields. Importing it loads no library, so the source will do."""
import json
import os
import subprocess
import sys
from pathlib import Path

from program import HANG_SECONDS
from promises import Promises


def observe(source: Path) -> Promises:
    session = Path(__file__).with_name("python_session.py")
    environment = os.environ | {"PYTHONPATH": str(source / "python")}
    done = subprocess.run([sys.executable, "-B", str(session)], env=environment, capture_output=True, text=True, timeout=HANG_SECONDS)
    assert done.returncode == 0, f"Python could not import the package: {done.stderr}"
    return {name: set(lines) for name, lines in json.loads(done.stdout).items()}
