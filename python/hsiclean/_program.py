"""Finds and runs the hsiclean program, which reads and writes the files. No shell is involved, so names stay text."""
import contextlib
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Generator, Sequence

from ._messages import from_program
from ._progress import Progress

NAME = "hsiclean.exe" if os.name == "nt" else "hsiclean"
LARGEST_SCRIPT = 2**20
CLEAN_UP_SECONDS = 10
WRONG_USAGE = 2
# Windows would open a console for each run.
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
# The program has one exit code for all failures, and its words tell these apart.
EXCEPTIONS = {
    "there is no such file": FileNotFoundError,
    "add --overwrite": FileExistsError,
    r"needs \d+ MiB of memory": MemoryError,
}


def find() -> str:
    """Take the wheel's program, or else the conda package's, or else the first on the PATH."""
    folders = [Path(__file__).with_name("_bin"), Path(sys.prefix, "bin"), Path(sys.prefix, "Library", "bin")]
    for folder in [*folders, *map(Path, filter(None, os.get_exec_path()))]:
        path = folder / NAME
        if os.path.isfile(path) and os.access(path, os.X_OK) and not is_console_script(path):
            return os.path.abspath(path)
    raise FileNotFoundError(
        "the hsiclean program, which reads and writes files, is not in this package, in its environment or on the PATH; "
        "install the wheel or the conda package again")


def is_console_script(path: Path) -> bool:
    """That only looks for the program, and would find itself."""
    return path.stat().st_size < LARGEST_SCRIPT and b"hsiclean.__main__" in path.read_bytes()


def describe(flags: Sequence[str], source: str) -> dict[str, Any]:
    return dict(json.loads("".join(output(["info", "--json", *flags, "--", source]))))


def run(command: str, flags: Sequence[str], files: Sequence[str], report: Progress) -> dict[str, Any]:
    """Run denoise, convert or measure, and return the event that holds its summary."""
    last: dict[str, Any] = {}
    with contextlib.closing(output([command, "--progress=json", *flags, "--", *files])) as lines:
        for event in map(json.loads, lines):
            if event["event"] == "progress":
                report(event["done"])
            elif event["event"] == "summary":
                last = event
    return last


def output(arguments: Sequence[str]) -> Generator[str, None, None]:
    """Yield what the program prints. If the caller stops, ask it to stop, so that it removes its unfinished files.

    It has a session of its own, because a second signal, after the terminal's Ctrl-C, would end it at once.
    """
    with tempfile.TemporaryFile() as errors, subprocess.Popen(
            [find(), *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors,
            encoding="utf-8", creationflags=NO_WINDOW, start_new_session=True) as child:
        try:
            for line in child.stdout or ():  # "yield from" would close the pipe
                yield line
            child.wait()
        finally:
            stop(child)
        if child.returncode:
            errors.seek(0)
            raise failure(child.returncode, errors.read().decode(errors="replace"))


def stop(child: "subprocess.Popen[str]") -> None:
    if child.poll() is not None:
        return
    child.terminate()
    try:
        child.communicate(timeout=CLEAN_UP_SECONDS)
    except subprocess.TimeoutExpired:
        child.kill()


def failure(code: int, printed: str) -> Exception:
    message = printed.strip().removeprefix("hsiclean: ") or f"the hsiclean program ended with code {code}"
    for words, exception in EXCEPTIONS.items():
        if re.search(words, message):
            return exception(from_program(message))
    return (ValueError if code == WRONG_USAGE else RuntimeError)(from_program(message))
