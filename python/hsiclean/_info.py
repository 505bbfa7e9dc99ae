"""Describes a file, through the program."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _flags, _program, _settings
from ._messages import from_program
from ._options import FileName, InfoOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, kw_only=True, eq=False)
class Info:
    """A raster as `hsiclean info` describes it. Bands count from 0. Later releases may add fields."""

    format: str
    columns: int
    rows: int
    bands: int
    type: str
    """As GDAL names it, such as "Int16"."""
    crs: str
    """A short name, or empty."""
    wkt: str = field(repr=False)
    transform: tuple[float, ...] | None
    """GDAL's affine transform."""
    control_points: int
    has_rpc: bool
    has_geolocation: bool
    """It is a swath, with a latitude and longitude for each pixel."""
    nodata: float | None
    wavelengths: NDArray[np.float64] | None = field(repr=False)
    """In wavelength_units, and NaN for a band that has none. So is fwhm."""
    fwhm: NDArray[np.float64] | None = field(repr=False)
    wavelength_units: str
    band_names: tuple[str, ...] = field(repr=False)
    scales: NDArray[np.float64] = field(repr=False)
    offsets: NDArray[np.float64] = field(repr=False)
    skipped: dict[int, str]
    """The bands that would pass through, and why."""
    rgb: tuple[int, ...]
    """Three bands that make a good picture."""
    keys: dict[str, str] = field(repr=False)
    """The other header keys or dataset tags."""
    notes: tuple[str, ...]
    """What is wrong with the file or missing from it, and what was guessed."""


def info(source: FileName, **options: Unpack[InfoOptions]) -> Info:
    """Describe any input that the command takes. The options are those with which denoise_file reads."""
    _settings.check_names("info", options, InfoOptions.__annotations__)
    found = _program.describe(_flags.spell(options), _flags.text("source", source))
    plain = "format", "columns", "rows", "bands", "type", "crs", "wkt", "control_points", "has_rpc", "has_geolocation", "wavelength_units"
    return Info(
        **{name: found[name] for name in plain},
        transform=tuple(map(float, found["transform"])) if found["transform"] else None,
        nodata=number(found["nodata"]),
        wavelengths=with_gaps(found["wavelengths"]),
        fwhm=with_gaps(found["fwhm"]),
        band_names=tuple(found["band_names"]),
        scales=np.array(found["scales"], np.float64),
        offsets=np.array(found["offsets"], np.float64),
        skipped={skipped["band"] - 1: skipped["reason"] for skipped in found["skipped"]},
        rgb=tuple(band - 1 for band in found["rgb"]),
        keys=found["keys"] or {},
        notes=tuple(map(from_program, found["notes"])),
    )


def number(text: str) -> float | None:
    """A 64-bit integer keeps every digit."""
    if not text:
        return None
    return int(text) if text.lstrip("-").isdigit() else float(text)


def with_gaps(values: Any) -> NDArray[np.float64] | None:
    return None if values is None else np.where(np.equal(values, 0), np.nan, values)
