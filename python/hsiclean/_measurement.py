"""What some scenes showed of their instrument."""
import io
import os
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

from ._summary import Fault, read_fault


@dataclass(frozen=True, kw_only=True, eq=False)
class Measurement:
    """What some scenes showed of their instrument. Give it to denoise or denoise_file as the calibration.

    Each array has a value for every band, in the samples' units. Bands count from 0. Later releases may add fields.
    """

    scenes: int
    wavelengths: NDArray[np.float64] = field(repr=False)
    """In nanometres, or NaN."""
    signal: NDArray[np.float64] = field(repr=False)
    noise: NDArray[np.float64] = field(repr=False)
    snr: NDArray[np.float64] = field(repr=False)
    stripes: NDArray[np.float64] = field(repr=False)
    """The root mean square of the detectors' pattern."""
    unfit: dict[int, str]
    """The bands that are not worth keeping ("no-signal"), or were not judged ("unused", "unselected")."""
    dead: tuple[tuple[int, int], ...] = field(repr=False)
    """The band and column of each dead detector."""
    faults: tuple[Fault, ...]
    smile: float | None
    """The range of the centres across the track, in nanometres. None if it could not be measured."""
    smile_error: float | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    npz: bytes = field(repr=False)
    """The calibration file."""

    @property
    def calibration(self) -> dict[str, NDArray[Any]]:
        """A copy of the arrays of the calibration file."""
        with np.load(io.BytesIO(self.npz)) as arrays:
            return dict(arrays)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the calibration file, which appears only when it is complete."""
        check_target(path, overwrite)
        with tempfile.TemporaryDirectory(prefix=".hsiclean-", dir=Path(path).parent) as folder:
            draft = Path(folder, "draft")
            draft.write_bytes(self.npz)
            os.replace(draft, path)


def check_target(path: str | os.PathLike[str], overwrite: bool) -> None:
    if Path(path).suffix.lower() != ".npz":
        raise ValueError(f"the calibration {os.fspath(path)} would be a NumPy archive; end its name in .npz")
    if not Path(path).parent.is_dir():
        raise FileNotFoundError(f"the folder of {os.fspath(path)} does not exist; make it first")
    if os.path.lexists(path) and not overwrite:
        raise FileExistsError(f"{os.fspath(path)} already exists; give overwrite=True to replace it")


def read(found: dict[str, Any], npz: bytes, worded: Callable[[str], str], notes: list[str]) -> Measurement:
    """Take the JSON of `hsiclean measure`, and what the package noted itself."""
    bands = found["bands"]

    def column(name: str) -> NDArray[np.float64]:
        return np.array([band[name] for band in bands], np.float64)  # None becomes NaN

    return Measurement(
        scenes=found["scenes"],
        wavelengths=column("wavelength_nm"),
        signal=column("signal"),
        noise=column("noise"),
        snr=column("snr"),
        stripes=column("stripes"),
        unfit={index: band["unfit"] for index, band in enumerate(bands) if "unfit" in band},
        dead=tuple((index, detector) for index, band in enumerate(bands) for detector in band["dead"]),
        faults=tuple(map(read_fault, found["faults"])),
        smile=found["smile_nm"],
        smile_error=found["smile_error_nm"],
        notes=(*notes, *map(worded, found["notes"])),
        warnings=tuple(map(worded, found["warnings"])),
        npz=npz,
    )
