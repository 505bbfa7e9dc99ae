"""The folder that records a release."""
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from program import ROOT

RELEASES = ROOT / "testdata" / "releases"
# A batch knows its inputs by their times, which git does not keep. Recorded batches depend on this value.
FILE_TIME = 1_700_000_000


@dataclass(frozen=True)
class Release:
    folder: Path

    def copy_files(self, destination: Path) -> Path:
        """Lay out the release's inputs and outputs, with the times that its batches saw on the inputs."""
        shutil.copytree(self.folder / "files", destination)
        set_file_times(destination)
        return destination


def set_file_times(folder: Path) -> None:
    for path in folder.rglob("*"):
        os.utime(path, (FILE_TIME, FILE_TIME))


def recorded() -> list[Release]:
    releases = [Release(folder) for folder in sorted(RELEASES.glob("*/"))]
    # pytest would skip a guard that has no release to run on.
    assert releases, f"no release is recorded in {RELEASES}"
    return releases
