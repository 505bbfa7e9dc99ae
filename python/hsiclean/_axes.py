"""Which axis holds the bands."""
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


def band_axis(given: int | str | None, names: Sequence[Hashable] | None) -> int:
    if given is None:
        return AXES - 1 if names is None else by_name(names)
    if isinstance(given, str):
        if names is None:
            raise TypeError(f"band_axis is {given!r}, but only a DataArray's axes have names; give 0, 1 or 2")
        if given not in names:
            raise ValueError(f"there is no dimension {given!r}; choose band_axis from {tuple(names)}")
        return list(names).index(given)
    axis = whole("band_axis", given)
    if not -AXES <= axis < AXES:
        raise ValueError(f"band_axis is {axis}; give 0, 1 or 2")
    return axis % AXES


def by_name(names: Sequence[Hashable]) -> int:
    found = [axis for axis, name in enumerate(names) if str(name).lower() in BAND_NAMES]
    if len(found) != 1:
        raise ValueError(f"cannot tell which of the dimensions {tuple(names)} holds the bands; name it in band_axis")
    return found[0]


def doubts(samples: NDArray[np.float32]) -> list[str]:
    """Say so if the bands, taken by default from the caller's last axis, seem to lie along another.

    GDAL and rasterio put them first. Bands are mixtures of a few pictures, as rows and columns are not.
    """
    side = min(LATTICE, *samples.shape)
    if side < 3 * COMPONENTS:
        return []
    picks = [np.linspace(0, size - 1, side).astype(int) for size in samples.shape]
    lattice = interactions(samples[np.ix_(*picks)].transpose(0, 2, 1))
    left = [unexplained(lattice, axis) for axis in range(AXES)]
    best = int(np.argmin(left))
    if left[best] >= CLEAR_MARGIN * left[-1]:
        return []
    return [f"The last axis was taken for the bands, but they seem to lie along axis {best}. Give band_axis={best}, or band_axis=-1 if it is right."]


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
