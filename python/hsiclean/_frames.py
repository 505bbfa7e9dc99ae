"""Moves bands to where float32 holds them well, by the rule of the command's internal/raster/storage/frame.go."""
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._cube import Cube, loaded, missing

# A band whose spread is under this share of its level would leave float32 too few digits for its noise.
LEAST_RELATIVE_SPREAD = 1 / 1024
# Solvers sum squares in float32, so a spread must stay within this factor of 1.
WIDEST_MAGNITUDE = 1e12
PIECES = 32
PIECE_WIDTH = 128
QUARTILES = 4


@dataclass(frozen=True)
class Frames:
    """A stored sample is offset + scale * value. Each is a column with one entry a band."""

    offsets: NDArray[Any]
    scales: NDArray[Any]

    @property
    def moved(self) -> bool:
        return bool(self.offsets.any() or (self.scales != 1).any())

    def of(self, bands: slice) -> "Frames":
        return Frames(self.offsets[bands], self.scales[bands])


def unmoved(cube: Cube) -> Frames:
    wide = np.result_type(cube.values.dtype, np.float64)
    return Frames(np.zeros((cube.bands, 1), wide), np.ones((cube.bands, 1), wide))


def fit(cube: Cube) -> Frames:
    frames = unmoved(cube)
    if np.can_cast(cube.values.dtype, np.float32):
        return frames
    for band, values in enumerate(sample(cube, frames.offsets.dtype)):
        if band not in cube.bad_bands:
            frames.offsets[band], frames.scales[band] = frame_for(values)
    return frames


def sample(cube: Cube, wide: np.dtype[Any]) -> NDArray[Any]:
    """Return each band's values from along the diagonal and the middle, with NaN for missing ones."""
    rows, _, columns = cube.values.shape
    width = min(columns, PIECE_WIDTH)
    count = min(rows, PIECES)
    pieces = []
    for piece in range(count):
        start = (columns - width) // 2 if piece % 2 else (columns - width) * piece // count
        pieces.append(cube.values[rows * piece // count, :, start:start + width])
    return np.hstack([np.where(missing(piece, cube.nodata), np.nan, np.asarray(piece).astype(wide)) for piece in loaded(pieces)])


def frame_for(values: NDArray[Any]) -> tuple[Any, Any]:
    """Count each value once, so that fill cannot outvote the data."""
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) < QUARTILES:
        return 0, 1
    quarter = len(distinct) // QUARTILES
    level = distinct[len(distinct) // 2]
    spread = distinct[-1 - quarter] - distinct[quarter]
    offset = level if spread < LEAST_RELATIVE_SPREAD * abs(level) else 0
    if 1 / WIDEST_MAGNITUDE <= spread <= WIDEST_MAGNITUDE:
        return offset, 1
    _, exponent = np.frexp(spread)
    return offset, np.ldexp(distinct.dtype.type(1), exponent - 1)  # a power of two loses no digit
