"""Between any real dtype and the library's float32, as the command reads and writes files.

Going a row at a time keeps temporary arrays small. Call these with NumPy's float errors off:
what float32 cannot hold becomes infinite, and so missing.
"""
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _frames
from ._cube import Cube
from ._frames import Frames

JUST_UNDER_HALF = np.nextafter(0.5, 0)
# GDAL takes floats within a few units in the last place for nodata.
NODATA_CLEARANCE = 1e-6
LEAST_NODATA_CLEARANCE = 1e-30


def to_float32(cube: Cube) -> tuple[NDArray[np.float32], Frames]:
    frames = _frames.fit(cube)
    samples = np.empty(cube.values.shape, np.float32)
    for row in range(len(samples)):
        samples[row] = narrow(cube, frames, row)
    return samples, frames


def narrow(cube: Cube, frames: Frames, row: int) -> NDArray[np.float32]:
    values = cube.values[row]
    if frames.moved:
        values = (values - frames.offsets) / frames.scales
    line: NDArray[np.float32] = values.astype(np.float32)
    line[cube.missing(row)] = np.nan
    return line


def from_float32(samples: NDArray[np.float32], frames: Frames, cube: Cube) -> tuple[NDArray[Any], list[str]]:
    """Return the result in the cube's dtype and memory order, and notes. What the library left alone keeps every digit."""
    dtype = cube.values.dtype.newbyteorder("=")
    result = cube.values.astype(dtype, order="K")
    low, high = limits(dtype)
    clamped = 0
    for row, line in enumerate(samples):
        before = narrow(cube, frames, row)
        changed = np.isfinite(before) & (line != before)
        exact = frames.offsets + frames.scales * line
        rounded = exact if dtype.kind == "f" else np.trunc(exact + np.copysign(JUST_UNDER_HALF, exact))
        within = np.clip(rounded, low, high)
        clamped += np.count_nonzero(changed & (within != rounded))
        stored = within.astype(dtype)
        if cube.nodata is not None:
            taken = stored == cube.nodata
            stored[taken] = beside(cube.nodata, exact[taken], low, high)
        np.copyto(result[row], stored, where=changed)
    if clamped:
        return result, [f"{clamped} of the samples lay outside the range of {dtype}, and had to be clamped; a cube of a wider dtype would keep them"]
    return result, []


def limits(dtype: np.dtype[Any]) -> tuple[Any, Any]:
    """The 64-bit integers stop at the last float64 that they can hold."""
    if dtype.kind == "f":
        return np.finfo(dtype).min, np.finfo(dtype).max
    integers = np.iinfo(dtype)
    high = float(integers.max)
    return float(integers.min), high if high <= integers.max else float(np.nextafter(high, 0))


def beside(nodata: Any, exact: NDArray[Any], low: Any, high: Any) -> NDArray[Any]:
    """A valid sample never lands on nodata. It takes the next value, on its own side if there is room."""
    value = exact.dtype.type(nodata)
    if nodata.dtype.kind == "f":
        floats = np.finfo(nodata.dtype)  # float16 needs the longer steps
        step = max(abs(value) * max(NODATA_CLEARANCE, float(floats.eps)), LEAST_NODATA_CLEARANCE, float(floats.smallest_subnormal))
    else:
        step = max(1, abs(value) * np.finfo(np.float64).eps)
    below = (value >= high) | ((exact < value) & (value > low))
    return np.where(below, value - step, value + step)
