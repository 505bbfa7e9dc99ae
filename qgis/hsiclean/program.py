"""Finds and runs the hsiclean program. No shell is involved, so file names stay text."""
import contextlib
import json
import os
import platform
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import IO, Any, Iterator, Optional

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback

SETTING = "HSICLEAN_PROGRAM"
SETTING_PLACE = "Settings > Options > Processing > Providers > hsiclean"
FOLDER = Path(__file__).resolve().parent
BUNDLED = FOLDER / "bin" / ("hsiclean.exe" if sys.platform == "win32" else "hsiclean")
HELP_URL = (FOLDER / "help.html").as_uri()
POLL_SECONDS = 0.1
CLEAN_UP_SECONDS = 10
# Windows would open a console for each run.
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def find() -> str:
    """Return the program that the setting names, or else the zip's own, or else the one on the PATH."""
    chosen: str = ProcessingConfig.getSetting(SETTING) or ""
    if chosen:
        path = shutil.which(chosen)
        problem = f"{chosen} is not a program that can be run. Correct or empty its path in {SETTING_PLACE}."
    elif _zip_system() and BUNDLED.is_file():
        path = _runnable(BUNDLED)
        problem = f"{BUNDLED} may not be run from that folder. Copy it elsewhere, make it executable, and give its path in {SETTING_PLACE}."
    else:
        path = shutil.which("hsiclean")
        problem = f"The hsiclean program is not on the PATH, and this plugin has none for your system. {_remedy()}"
    if path is None:
        raise QgsProcessingException(f"{problem} Help: {HELP_URL}")
    return path


def _runnable(program: Path) -> Optional[str]:
    """QGIS unpacks a plugin without its permissions."""
    if not os.access(program, os.X_OK):
        with contextlib.suppress(OSError):
            program.chmod(0o755)
    return str(program) if os.access(program, os.X_OK) else None


def _zip_system() -> Optional[str]:
    """Name the zip whose program runs here. Windows on Arm emulates x86-64."""
    if sys.platform == "win32":
        return "windows"
    return "linux" if (sys.platform, platform.machine()) == ("linux", "x86_64") else None


def _remedy() -> str:
    by_path = f"give the path of the program in {SETTING_PLACE}."
    system = _zip_system()
    if system is None:
        return f"Install hsiclean's wheel or conda package, and {by_path}"
    return (f"Choose Plugins > Manage and Install Plugins > Install from ZIP, and pick hsiclean-qgis-{system}.zip, which holds the program; "
            f"`make plugin-{system}` builds it from hsiclean's source. Or, if hsiclean is installed, {by_path}")


def _environment() -> dict[str, str]:
    """The program looks for GDAL under QGIS's prefix."""
    return {"QGIS_PREFIX_PATH": QgsApplication.prefixPath(), **os.environ}


def _pass_lines(stream: IO[str], lines: "queue.Queue[Optional[str]]") -> None:
    for line in stream:
        lines.put(line)
    lines.put(None)


def _output(arguments: list[str], feedback: QgsProcessingFeedback) -> Iterator[str]:
    """Yield what the program prints. On cancel, ask it to stop, so that it removes its unfinished files."""
    lines: "queue.Queue[Optional[str]]" = queue.Queue()
    with tempfile.TemporaryFile() as errors, subprocess.Popen(
            [find(), *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors,
            encoding="utf-8", env=_environment(), creationflags=NO_WINDOW) as child:
        reader = threading.Thread(target=_pass_lines, args=(child.stdout, lines), daemon=True)
        reader.start()
        try:
            while not feedback.isCanceled():
                try:
                    line = lines.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    continue
                if line is None:
                    child.wait()
                    break
                yield line
        finally:
            child.terminate()
            try:
                child.wait(CLEAN_UP_SECONDS)
            except subprocess.TimeoutExpired:
                child.kill()
            reader.join()
        if feedback.isCanceled():
            raise QgsProcessingException("Cancelled.")
        if child.returncode:
            errors.seek(0)
            raise QgsProcessingException(errors.read(2000).decode(errors="replace").strip() or f"hsiclean ended with code {child.returncode}")


def describe(source: str, flags: list[str], feedback: QgsProcessingFeedback) -> dict[str, Any]:
    """Return the size and georeferencing of a raster. One band is enough for that."""
    return dict(json.loads("".join(_output(["info", "--json", "--bands=1", *flags, "--", source], feedback))))


def run(command: str, flags: list[str], files: list[str], feedback: QgsProcessingFeedback) -> dict[str, Any]:
    """Run denoise, convert or measure, and return its summary or measurement."""
    summary: dict[str, Any] = {}
    feedback.pushCommandInfo(" ".join(["hsiclean", command, *flags, *files]))
    for line in _output([command, "--progress=json", *flags, "--", *files], feedback):
        event = json.loads(line)
        if event["event"] == "progress":
            feedback.setProgress(100 * event["done"])
        elif event["event"] == "summary":
            summary = event.get("summary") or event["measurement"]
    return summary
