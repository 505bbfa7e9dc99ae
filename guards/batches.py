"""How a build resumes the batches that a release left."""
import json
import shlex
import shutil
import tempfile
from pathlib import Path
from typing import Iterable, Iterator

from program import Program
from promises import Promises
from release import Release


def observe(program: Program, release: Release, commands: Iterable[str]) -> Promises:
    return {command: set(describe_resume(program, release, command)) for command in commands}


def describe_resume(program: Program, release: Release, command: str) -> Iterator[str]:
    _name, _batch, archive, out, *_flags = shlex.split(command)
    with tempfile.TemporaryDirectory() as scratch:
        folder = release.copy_files(Path(scratch) / "files")
        yield from describe_status(program, folder, out)
        # Mend the scene that failed, so that the run has work to do beside the finished ones.
        shutil.copy(folder / archive / "b.tif", folder / archive / "broken.tif")
        before = identify_files(folder / out)
        done = program.run(f"{command} --progress json", folder)
        yield f"resumes with exit code {done.returncode}"
        for event in map(json.loads, done.stdout.splitlines()):
            if event.get("event") == "scene":
                yield f"resumes with {event.get('scene')} {event.get('status')}"
        for name, _time, _content in before & identify_files(folder / out):
            yield f"leaves {name} untouched"


def describe_status(program: Program, folder: Path, out: str) -> Iterator[str]:
    status = json.loads(program.output(f"hsiclean status {out} --json", folder))
    for scene in status.get("scenes", []):
        yield f"lists {scene.get('input')} -> {scene.get('output')} as {scene.get('status')}"
        if "error" in scene:
            yield f"lists {scene.get('input')} with the error {scene['error']}"


def identify_files(out: Path) -> set[tuple[str, int, bytes]]:
    """Leave out the index and the listing, which any run may write anew."""
    files = [path for path in out.rglob("*") if path.is_file() and path.name not in ("index.html", "scenes.json")]
    return {(str(path.relative_to(out)), path.stat().st_mtime_ns, path.read_bytes()) for path in files}
