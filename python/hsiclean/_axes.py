"""Which axis holds the bands, and which are rows and columns."""
from dataclasses import dataclass
from typing import Any, Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from ._settings import whole

AXES = 3
BAND_NAMES = {"band", "bands", "wavelength", "wavelengths", "wavelength_3d", "wl", "wvl", "lambda", "wavenumber", "channel", "channels", "spectral"}

# A lattice of this many samples a side is enough to compare the axes.
LATTICE = 24
COMPONENTS = 3
# Another axis must leave under this share of what the last one leaves.
CLEAR_MARGIN = 2 / 3


@dataclass(frozen=True)
class Layout:
    """Between the caller's axes and rows, bands and columns, which is the library's order. It takes any kind of array."""

    count: int
    axes: tuple[int, int, int]
    """The caller's axis of the rows, the bands and the columns. Any other has length 1."""

    def inward(self, array: Any) -> Any:
        cube = array[tuple(slice(None) if axis in self.axes else 0 for axis in range(self.count))]
        return cube.transpose([sorted(self.axes).index(axis) for axis in self.axes])

    def outward(self, cube: Any) -> Any:
        ordered = cube.transpose([self.axes.index(axis) for axis in sorted(self.axes)])
        return ordered[tuple(slice(None) if axis in self.axes else None for axis in range(self.count))]


def layout(shape: Sequence[int], bands: int | None) -> Layout:
    """Without an axis for the bands, they are the last. Of the axes of length 1, the first are dropped."""
    spare = [axis for axis, size in enumerate(shape) if size == 1 and axis != bands][:max(0, len(shape) - AXES)]
    kept = [axis for axis in range(len(shape)) if axis not in spare]
    if len(kept) != AXES or 0 in shape:
        raise ValueError(
            f"the cube's shape is {tuple(shape)}; give three axes, none of them empty: rows, columns and bands. Any other must have length 1")
    bands = kept[-1] if bands is None else bands
    rows, columns = (axis for axis in kept if axis != bands)
    return Layout(len(shape), (rows, bands, columns))


def band_axis(given: int | str, count: int, names: Sequence[Hashable] | None) -> int:
    choices = f"{', '.join(map(str, range(count - 1)))} or {count - 1}"
    if isinstance(given, str):
        if names is None:
            raise TypeError(f"band_axis is {given!r}, but only a DataArray's axes have names; give {choices}")
        if given not in names:
            raise ValueError(f"there is no dimension {given!r}; choose band_axis from {tuple(names)}")
        return list(names).index(given)
    axis = whole("band_axis", given)
    if not -count <= axis < count:
        raise ValueError(f"band_axis is {axis}; give {choices}")
    return axis % count


def lattice_picks(shape: Sequence[int]) -> list[NDArray[Any]]:
    """The indices, along each axis, of the samples that doubts needs."""
    side = min(LATTICE, *shape)
    return [np.linspace(0, size - 1, side).astype(int) for size in shape]


def doubts(picked: NDArray[np.float32], taken: Layout) -> list[str]:
    """Say so if the bands, taken by default from the caller's last axis, seem to lie along another.

    GDAL and rasterio put them first. Bands are mixtures of a few pictures, as rows and columns are not.
    """
    if len(picked) < 3 * COMPONENTS:
        return []
    lattice = interactions(picked.transpose(0, 2, 1))
    left = [unexplained(lattice, axis) for axis in range(AXES)]
    best = int(np.argmin(left))
    if left[best] >= CLEAR_MARGIN * left[-1]:
        return []
    *others, last = sorted(taken.axes)
    seems, right = others[best], last - taken.count
    return [f"The last axis was taken for the bands, but they seem to lie along axis {seems}. Give band_axis={seems}, or band_axis={right} if it is right."]


def interactions(lattice: NDArray[Any]) -> NDArray[np.float64]:
    """Remove what is constant along any axis, such as stripes and the mean spectrum. Outliers must not decide."""
    valid = np.isfinite(lattice)
    if not valid.any():
        return np.zeros(lattice.shape)
    low, high = np.quantile(lattice[valid].astype(np.float64), [0.01, 0.99])
    centred = np.where(valid, np.clip(lattice.astype(np.float64), low, high), 0)
    for axis in range(AXES):
        centred -= valid * centred.sum(axis, keepdims=True) / np.maximum(valid.sum(axis, keepdims=True), 1)
    return centred


def unexplained(lattice: NDArray[np.float64], axis: int) -> float:
    """The variance beyond the leading principal components of the slices along an axis, with a floor above rounding."""
    slices = np.moveaxis(lattice, axis, 0).reshape(len(lattice), -1)
    variances = np.linalg.svd(slices, compute_uv=False) ** 2
    return float(variances[COMPONENTS:].sum() + 1e-6 * variances.sum())
