"""Between any real dtype and the library's float32, as the command reads and writes files.

Going a row at a time keeps temporary arrays small. NumPy's float errors are off:
what float32 cannot hold becomes infinite, and so missing.
"""
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._cube import missing
from ._frames import Frames

JUST_UNDER_HALF = np.nextafter(0.5, 0)
ROUNDING_VARIANCE = 1 / 12
# GDAL takes floats within a few units in the last place for nodata.
NODATA_CLEARANCE = 1e-6
LEAST_NODATA_CLEARANCE = 1e-30


@dataclass(frozen=True)
class Coding:
    """How some bands are stored. Their arrays are rows, bands and columns, and may be masked."""

    nodata: Any
    frames: Frames
    referenced: bool = False
    """The result is made from dark or white frames, and stays float32."""

    def of(self, bands: slice) -> "Coding":
        return replace(self, frames=self.frames.of(bands))


def to_float32(values: NDArray[Any], coding: Coding) -> NDArray[np.float32]:
    samples = np.empty(values.shape, np.float32)
    with np.errstate(all="ignore"):
        for row in range(len(samples)):
            samples[row] = narrow(values[row], coding)
    return samples


def narrow(stored: NDArray[Any], coding: Coding) -> NDArray[np.float32]:
    values = np.asarray(stored)
    if coding.frames.moved:
        values = (values - coding.frames.offsets) / coding.frames.scales
    line: NDArray[np.float32] = values.astype(np.float32)
    line[missing(stored, coding.nodata)] = np.nan
    return line


def result_dtype(stored: np.dtype[Any], coding: Coding) -> np.dtype[Any]:
    return np.dtype(np.float32) if coding.referenced else stored.newbyteorder("=")


def from_float32(samples: NDArray[np.float32], values: NDArray[Any], coding: Coding) -> tuple[NDArray[Any], list[str]]:
    """Return the result in the dtype and memory order of the values, and notes. What the library left alone keeps every digit."""
    if coding.referenced:
        return samples, []
    result = np.asarray(values).astype(result_dtype(values.dtype, coding), order="K")
    with np.errstate(all="ignore"):
        clamped = sum(store(line, narrow(values[row], coding), coding, result[row]) for row, line in enumerate(samples))
    if clamped:
        return result, [f"{clamped} of the samples lay outside the range of {result.dtype}, and had to be clamped; a cube of a wider dtype would keep them"]
    return result, []


def store(line: NDArray[np.float32], before: NDArray[np.float32], coding: Coding, into: NDArray[Any]) -> int:
    """Write the samples that changed, and count those that had to be clamped."""
    low, high = limits(into.dtype)
    changed = np.isfinite(line) & (line != before)
    exact = coding.frames.offsets + coding.frames.scales * line
    rounded = exact if into.dtype.kind == "f" else np.trunc(exact + np.copysign(JUST_UNDER_HALF, exact))
    within = np.clip(rounded, low, high)
    stored = within.astype(into.dtype)
    if coding.nodata is not None:
        taken = stored == coding.nodata
        stored[taken] = beside(coding.nodata, exact[taken], low, high)
    np.copyto(into, stored, where=changed)
    return int(np.count_nonzero(changed & (within != rounded)))


def deviation_dtype(coding: Coding) -> np.dtype[Any]:
    """Bands that float32 cannot hold have errors that it cannot hold."""
    return coding.frames.scales.dtype if (coding.frames.scales != 1).any() else np.dtype(np.float32)


def stored_deviations(deviations: NDArray[np.float32], stored: np.dtype[Any], coding: Coding) -> NDArray[Any]:
    """Return standard deviations in the result's units. That of integers includes their rounding."""
    result = deviations.astype(deviation_dtype(coding), copy=False)
    is_rounded = result_dtype(stored, coding).kind != "f"
    for line in result:
        scaled = line * coding.frames.scales
        line[:] = np.sqrt(scaled**2 + ROUNDING_VARIANCE) if is_rounded else scaled
    return result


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
