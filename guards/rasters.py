"""What a build reads from the rasters that a release wrote: all the metadata, and every stored sample."""
import hashlib
import json
import tempfile
from pathlib import Path
from typing import Any, Iterable, Iterator

from program import Program
from promises import Promises
from release import Release

# GDAL words the first, and the second is for people.
FREE_TEXT = {"wkt", "notes"}


def observe(program: Program, release: Release, names: Iterable[str]) -> Promises:
    with tempfile.TemporaryDirectory() as scratch:
        folder = release.copy_files(Path(scratch) / "files")
        return {name: {*describe_metadata(program, folder, name), *describe_copy(program, folder, name)} for name in names}


def describe_metadata(program: Program, folder: Path, name: str) -> Iterator[str]:
    info = json.loads(program.output(f"hsiclean info --json {name}", folder))
    for key, value in info.pop("keys", {}).items():
        yield f"has the key {key} = {value}"
    for field in info.keys() - FREE_TEXT:
        yield f"has {field} = {without_new_fields(field, info[field])}"


def without_new_fields(field: str, value: Any) -> Any:
    """Leave room for additions to the one field that holds objects."""
    if field == "skipped":
        return [(band.get("band"), band.get("reason")) for band in value]
    return value


def describe_copy(program: Program, folder: Path, name: str) -> Iterator[str]:
    # Float64 holds every sample exactly, and a flat file has one form whatever GDAL is installed.
    program.output(f"hsiclean convert {name} copy.bsq --type Float64 --overwrite", folder)
    yield f"has samples with the SHA-256 {checksum(folder / 'copy.bsq')}"
    info = json.loads(program.output("hsiclean info --json copy.bsq", folder))
    yield f"passes on the history {info.get('keys', {}).get('hsiclean history')}"
    if info.get("has_geolocation"):
        program.output("hsiclean convert copy.bsq.geoloc positions.bsq --type Float64 --overwrite", folder)
        yield f"passes on positions with the SHA-256 {checksum(folder / 'positions.bsq')}"


def checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
