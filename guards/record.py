"""Records a built release. scripts/record-release runs this."""
import shutil
import sys
import tempfile
from pathlib import Path

import batches
import flags
import go_api
import inputs
import plugin
import promises
import python_api
import rasters
import recipes
import runs
from program import Program
from release import RELEASES, Release, set_file_times

RASTER_ENDINGS = {".tif", ".img", ".bil"}


def write_files(program: Program, folder: Path) -> list[str]:
    """Return the names of the rasters that the release wrote."""
    inputs.write(folder)
    given = set(folder.rglob("*"))
    for command in recipes.KEPT:
        program.output(command, folder)
    set_file_times(folder)
    for command in recipes.BATCHES:
        done = program.run(command, folder)
        assert ", 1 failed" in done.stderr, f"{command}: only broken.tif should fail: {done.stderr}"
    written = set(folder.rglob("*")) - given
    return sorted(str(path.relative_to(folder)) for path in written if path.suffix in RASTER_ENDINGS)


def record(program: Program, release: Release) -> None:
    folder = release.folder
    raster_names = write_files(program, folder / "files")
    go_api.save(program.source, folder / "api.zip")
    promises.save(folder / "flags.json", flags.observe(program))
    promises.save(folder / "runs.json", runs.observe(program, release, recipes.RUNS))
    promises.save(folder / "rasters.json", rasters.observe(program, release, raster_names))
    promises.save(folder / "batches.json", batches.observe(program, release, recipes.BATCHES))
    promises.save(folder / "qgis.json", plugin.observe(program.source))
    promises.save(folder / "python.json", python_api.observe(program.source))


def refuse_local_paths(folder: Path, local_folders: list[Path]) -> None:
    for path in filter(Path.is_file, folder.rglob("*")):
        for local in local_folders:
            assert bytes(local) not in path.read_bytes(), f"{path.name} names {local}, a path of this machine"


def main(source: Path, commit: str) -> None:
    program = Program(source)
    version = program.output("hsiclean --version").split()[1]
    destination = RELEASES / version
    if destination.exists():
        sys.exit(f"{version} is already recorded in {destination}")
    # A recording that fails half way must not pass for a release.
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / version
        record(program, Release(draft))
        (draft / "commit").write_text(commit + "\n")
        refuse_local_paths(draft, [Path(scratch), source])
        shutil.copytree(draft, destination)
    print(f"Recorded {version} in {destination}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
