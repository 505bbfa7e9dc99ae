"""The keywords of each function, for type checkers and to refuse the others. None is the same as leaving one out."""
import os
from typing import Any, Hashable, Iterable, Mapping, Sequence, TypedDict

from numpy.typing import NDArray

from ._cube import ArrayLike
from ._measurement import Measurement
from ._progress import Progress
from ._settings import Settings

FileName = str | os.PathLike[str]


class ArrayOptions(Settings, total=False):
    band_axis: int | str | None
    nodata: float | None
    bad_bands: Iterable[int]
    variable: Hashable | None
    wavelengths: Sequence[float] | ArrayLike | None
    calibration: Measurement | FileName | None
    dark: ArrayLike | None
    white: ArrayLike | None
    defects: ArrayLike | None
    mask: ArrayLike | None
    progress: bool | Progress


class Selection(TypedDict, total=False):
    """What is read of a file."""

    bands: str | Iterable[int] | None
    window: Sequence[int] | None
    variable: str | None
    axes: str | Sequence[str] | None
    shape: Sequence[int] | None
    nodata: float | None
    open_options: Mapping[str, object] | None


class Reading(Selection, total=False):
    wavelengths: FileName | None
    crs: str | None
    drop_bad_bands: bool


class InfoOptions(Reading, total=False):
    find_fill: bool
    assume_spectra: bool


class OpenOptions(Reading, total=False):
    assume_spectra: bool
    ortho: bool
    threads: int | None
    memory: int | None


class FileOptions(Reading, Settings, total=False):
    calibration: Measurement | FileName | None
    dark: FileName | None
    white: FileName | None
    defects: FileName | None
    mask: FileName | None

    uncertainty: FileName | None
    flags: FileName | None
    residual: FileName | None
    report: FileName | None
    format: str | None
    type: str | None
    creation_options: Mapping[str, object] | None
    ortho: bool
    overwrite: bool


class MeasureOptions(Selection, total=False):
    wavelengths: FileName | Sequence[float] | NDArray[Any] | None
    dark: FileName | ArrayLike | None
    white: FileName | ArrayLike | None
    mask: FileName | ArrayLike | None
    stripe_angle: float | None
    find_fill: bool
    assume_spectra: bool
    threads: int | None
    memory: int | None
    overwrite: bool

    include: str | Iterable[str] | None
    exclude: str | Iterable[str] | None
    report: FileName | None

    band_axis: int | str | None
    bad_bands: Iterable[int]
