"""What a command line does: its exit code, the files that it writes, and the fields of its JSON."""
import json
import tempfile
from pathlib import Path
from typing import Any, Iterable, Iterator

import json_fields
import numpy as np
from program import Program
from promises import Promises
from release import Release


def observe(program: Program, release: Release, commands: Iterable[str]) -> Promises:
    return {command: set(describe_run(program, release, command)) for command in commands}


def describe_run(program: Program, release: Release, command: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = release.copy_files(Path(scratch) / "files")
        before = set(folder.rglob("*"))
        done = program.run(command, folder)
        yield f"exits with {done.returncode}"
        for document in printed_documents(command, done.stdout):
            yield from (f"prints {line}" for line in json_fields.describe(document))
        for path in set(folder.rglob("*")) - before:
            yield from describe_file(path, folder)


def printed_documents(command: str, printed: str) -> list[Any]:
    if "--progress json" in command:
        return [json.loads(line) for line in printed.splitlines()]
    if "--json" in command and printed:
        return [json.loads(printed)]
    return []


def describe_file(path: Path, folder: Path) -> Iterator[str]:
    name = path.relative_to(folder)
    yield f"writes {name}"
    if path.suffix == ".json":
        yield from (f"writes {name} where {line}" for line in json_fields.describe(json.loads(path.read_text())))
    if path.suffix == ".npz":
        yield from (f"writes {name} where {line}" for line in describe_arrays(path))


def describe_arrays(path: Path) -> Iterator[str]:
    with np.load(path, allow_pickle=False) as arrays:
        yield from (f"{key} is {array.dtype} of shape {array.shape}" for key, array in arrays.items())
        yield f"the format's version is {arrays['hsiclean_calibration']}"
