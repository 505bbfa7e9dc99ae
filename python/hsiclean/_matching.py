"""Lines a DataArray of references or marks up with the cube, by the coordinates that both have."""
from typing import Any, Hashable, Mapping

import numpy as np
from numpy.typing import NDArray

from . import _labels

# Coordinates agree within this share of their step, which allows for rounding in a file.
TOLERANCE = 0.1


def matched(name: str, given: Any, cube: Any, pairs: Mapping[Hashable, Hashable], bands: Hashable) -> Any:
    """Return `given` in the cube's order. `pairs` has the cube's dimension for each of its own that must agree."""
    unlabelled = set()
    for own, other in pairs.items():
        labels = shared_labels(given, own, cube, other, other == bands)
        picks = order(labels)
        if picks is not None:
            given = given.isel({own: picks})
        elif labels:
            raise mismatch(name, next(iter(labels)))
        else:
            unlabelled.add(own)
    check_positions(name, given, cube, {own: other for own, other in pairs.items() if other != bands}, unlabelled)
    return given


def with_rows_in_order(given: Any, own: Hashable, cube: Any, rows: Hashable) -> Any:
    """A reference has rows of its own, unless it has the cube's, as a frame camera's does."""
    picks = order(shared_labels(given, own, cube, rows, are_bands=False))
    return given if picks is None else given.isel({own: picks})


def shared_labels(given: Any, own: Hashable, cube: Any, other: Hashable, are_bands: bool) -> dict[Hashable, tuple[NDArray[Any], NDArray[Any]]]:
    """Wavelengths come first, because a selection of bands is numbered anew when it is opened."""
    labels: dict[Hashable, tuple[NDArray[Any], NDArray[Any]]] = {}
    if are_bands:
        found, _ = _labels.wavelength_coordinate(given, own)
        wanted, _ = _labels.wavelength_coordinate(cube, other)
        if found is not None and wanted is not None:
            labels["wavelength"] = found, wanted
    if own == other and own in given.coords and other in cube.coords:
        labels.setdefault(own, (given[own].values, cube[other].values))
    return labels


def order(labels: Mapping[Hashable, tuple[NDArray[Any], NDArray[Any]]]) -> slice | NDArray[Any] | None:
    """Return what makes the first labels agree, or None. Where they repeat or have gaps, later ones may give the order."""
    if not labels:
        return None
    found, wanted = next(iter(labels.values()))
    if agree(found, wanted):
        return slice(None)
    for own, other in labels.values():
        if len(np.unique(own)) == len(own) == len(other):
            picks = np.argsort(own)[np.argsort(np.argsort(other))]
            if agree(found[picks], wanted):
                return picks
    return None


def check_positions(name: str, given: Any, cube: Any, pairs: Mapping[Hashable, Hashable], unlabelled: set[Hashable]) -> None:
    """A swath or a rotated grid has no labels along its axes, only positions, which cannot be sorted."""
    for coordinate, found in given.coords.items():
        if coordinate not in cube.coords or not unlabelled & set(found.dims):
            continue
        dimensions = [pairs.get(own) for own in found.dims]
        if set(dimensions) == set(cube[coordinate].dims) and not agree(found.values, cube[coordinate].transpose(*dimensions).values):
            raise mismatch(name, coordinate)


def agree(found: NDArray[Any], wanted: NDArray[Any]) -> bool:
    if found.shape != wanted.shape:
        return False
    if found.dtype.kind not in "iuf" or wanted.dtype.kind not in "iuf":
        return bool(np.array_equal(found, wanted))
    return bool(np.allclose(found, wanted, rtol=0, atol=TOLERANCE * step(wanted.astype(np.float64)), equal_nan=True))


def step(values: NDArray[np.float64]) -> float:
    """The usual distance between neighbours, along the axis where it is largest."""
    distances = [np.abs(np.diff(values, axis=axis)) for axis in range(values.ndim)]
    return max((float(np.nanmedian(along)) for along in distances if np.isfinite(along).any()), default=0)


def mismatch(name: str, coordinate: Hashable) -> ValueError:
    return ValueError(
        f"{name} and the cube differ in their {coordinate} coordinate; select the cube's samples from it, as with sel or reindex_like, "
        "or give its .values, in the cube's order, to match by position")
