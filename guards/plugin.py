"""The plugin's algorithms, as a real, headless QGIS sees them."""
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from program import HANG_SECONDS
from promises import Promises


def observe(source: Path) -> Promises:
    session = Path(__file__).with_name("plugin_session.py")
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"HOME": home, "XDG_RUNTIME_DIR": home, "QT_QPA_PLATFORM": "offscreen", "PYTHONPATH": str(source / "qgis")}
        done = subprocess.run([sys.executable, "-B", str(session)], cwd=home, env=environment, capture_output=True, text=True, timeout=HANG_SECONDS)
    assert done.returncode == 0, f"QGIS could not load the plugin: {done.stderr}"
    listed = json.loads(done.stdout.splitlines()[-1])
    return {algorithm: set(lines) for algorithm, lines in listed.items()}
