"""Finds and runs the hsiclean program. No shell is involved, so file names stay text."""
import json
import queue
import shutil
import subprocess
import tempfile
import threading
from typing import IO, Any, Iterator, Optional

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

SETTING = "HSICLEAN_PROGRAM"
POLL_SECONDS = 0.1
CLEAN_UP_SECONDS = 10
# Windows would open a console for each run.
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def find() -> str:
    chosen = ProcessingConfig.getSetting(SETTING) or ""
    path = shutil.which(chosen or "hsiclean")
    if path is None:
        problem = f"{chosen} is not a program that can be run" if chosen else "The hsiclean program is not on the PATH"
        raise QgsProcessingException(
            f"{problem}. Install hsiclean, or give its path in Settings > Options > Processing > Providers > hsiclean.")
    return path


def _pass_lines(stream: IO[str], lines: "queue.Queue[Optional[str]]") -> None:
    for line in stream:
        lines.put(line)
    lines.put(None)


def _output(arguments: list[str], feedback: QgsProcessingFeedback) -> Iterator[str]:
    """Yield what the program prints. On cancel, ask it to stop, so that it removes its unfinished files."""
    lines: "queue.Queue[Optional[str]]" = queue.Queue()
    with tempfile.TemporaryFile() as errors, subprocess.Popen(
            [find(), *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors,
            encoding="utf-8", creationflags=NO_WINDOW) as child:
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
    """Run denoise or convert, and return its summary."""
    summary: dict[str, Any] = {}
    feedback.pushCommandInfo(" ".join(["hsiclean", command, *flags, *files]))
    for line in _output([command, "--progress=json", *flags, "--", *files], feedback):
        event = json.loads(line)
        if event["event"] == "progress":
            feedback.setProgress(100 * event["done"])
        elif event["event"] == "summary":
            summary = event["summary"]
    return summary
