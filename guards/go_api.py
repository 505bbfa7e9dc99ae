"""The exported Go API, judged by apidiff."""
import re
import subprocess
import tempfile
import zipfile
from pathlib import Path

from program import ROOT

MODULE = "hsiclean"
NOT_IMPORTABLE = re.compile(rf"{MODULE}/(internal|cmd|examples)/")
NEW_VERSION = re.compile(r"- (\./)?Version: value changed from ")


def apidiff(source: Path, *arguments: str) -> str:
    done = subprocess.run([str(ROOT / "scripts" / "apidiff"), "-m", *arguments, MODULE], cwd=source, capture_output=True, text=True)
    assert done.returncode == 0, f"apidiff failed: {done.stderr}"
    return done.stdout


def save(source: Path, baseline: Path) -> None:
    """Write the export data of the packages that another module can import."""
    with tempfile.NamedTemporaryFile() as everything:
        apidiff(source, "-w", everything.name)
        with zipfile.ZipFile(everything.name) as exported, zipfile.ZipFile(baseline, "w") as kept:
            for entry in exported.infolist():
                if not NOT_IMPORTABLE.match(entry.filename):
                    kept.writestr(entry, exported.read(entry))


def broken(baseline: Path, source: Path) -> list[str]:
    assert baseline.is_file(), f"{baseline} is missing"
    # apidiff exits with 0 whatever it finds.
    changes = apidiff(source, "-incompatible", str(baseline)).splitlines()
    return [change for change in changes if not NEW_VERSION.match(change)]
