"""Takes apart the kinds of array that the package is given."""
import math
import numbers
import os
from dataclasses import dataclass
from typing import Any, Iterable, Protocol, Sequence, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from . import _axes, _labels
from ._axes import Layout
from ._settings import whole

# Headers round the largest float32.
ROUNDING = 1e-5


class ArrayLike(Protocol):
    def __array__(self) -> NDArray[Any]: ...


class Chunked(Protocol):
    """A dask array."""

    def __dask_graph__(self) -> Any: ...


@runtime_checkable
class Labelled(Protocol):
    """A DataArray or Dataset, known without importing xarray."""

    @property
    def dims(self) -> Any: ...

    @property
    def attrs(self) -> Any: ...

    @property
    def coords(self) -> Any: ...


@dataclass(frozen=True)
class Cube:
    values: Any
    """A view of the caller's array as rows, bands and columns: of NumPy, masked, or of dask."""
    layout: Layout
    names: tuple[Any, ...] | None
    """A DataArray's dimensions, in the caller's order."""
    nodata: Any
    bad_bands: list[int]
    notes: list[str]

    @property
    def bands(self) -> int:
        return int(self.values.shape[1])


def unwrap(cube: Any, band_axis: int | str | None, nodata: float | None, bad_bands: Iterable[int]) -> Cube:
    array = as_array(cube)
    names = tuple(cube.dims) if isinstance(cube, Labelled) else None
    axis = None
    if band_axis is not None and array.ndim >= _axes.AXES:
        axis = _axes.band_axis(band_axis, array.ndim, names)
    elif names is not None and array.ndim >= _axes.AXES:
        axis = names.index(_labels.band_dimension(cube))
    layout = _axes.layout(array.shape, axis)
    values = layout.inward(array)
    bad = band_indices(bad_bands, values.shape[1])
    notes: list[str] = []
    if names is not None:
        nodata = _labels.declared_nodata(cube.attrs) if nodata is None else nodata
        declared, notes = _labels.bad_bands(cube, names[layout.axes[1]])
        bad += declared
    return Cube(values, layout, names, as_stored(nodata, array.dtype), sorted(set(bad)), notes)


def missing(values: NDArray[Any], nodata: Any) -> NDArray[np.bool_]:
    masked: NDArray[np.bool_] = np.ma.getmaskarray(values)
    if nodata is not None:
        masked = masked | (np.asarray(values) == nodata)
    return masked


def is_lazy(array: Any) -> bool:
    return hasattr(array, "__dask_graph__")


def loaded(arrays: Sequence[Any]) -> Sequence[NDArray[Any]]:
    """Lazy arrays are computed together, so that they share their chunks."""
    if not any(map(is_lazy, arrays)):
        return arrays
    import dask
    return list(dask.compute(*arrays))


def masked_like(original: Any, values: NDArray[Any], fill: Any) -> NDArray[Any]:
    return np.ma.MaskedArray(values, mask=np.ma.getmask(original).copy(), fill_value=fill, hard_mask=original.hardmask)


def as_array(cube: Any, name: str = "the cube", kinds: str = "iuf") -> Any:
    if isinstance(cube, (str, os.PathLike)):
        raise TypeError(f"{name} is a file's name; give an array, such as hsiclean.open returns, or use hsiclean.denoise_file")
    if not hasattr(cube, "__array__"):
        remedy = "its load() or open_memmap()" if hasattr(cube, "open_memmap") else "a NumPy array, a dask array or a DataArray"
        raise TypeError(f"{name} is a {type(cube).__name__}; give {remedy}")
    array = getattr(cube, "data") if isinstance(cube, Labelled) else cube
    if not is_lazy(array):
        array = np.asanyarray(array)  # a netCDF variable masks what it reads
        array = array if isinstance(array, np.ma.MaskedArray) else np.asarray(array)
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name}'s dtype is {array.dtype}; give integers or floats")
    if any(map(math.isnan, array.shape)):
        raise ValueError(f"{name} has chunks of unknown size; call its compute_chunk_sizes() first")
    return array


def as_stored(nodata: Any, dtype: np.dtype[Any]) -> Any:
    """Return nodata as a sample of the dtype, or None if no sample needs comparing."""
    if nodata is None:
        return None
    if isinstance(nodata, str) and nodata.lower() != "none":
        raise TypeError(f"nodata is the text {nodata!r}; give a number, as float() makes it")
    if isinstance(nodata, bool) or not isinstance(nodata, numbers.Real):
        raise TypeError(f"nodata is {nodata!r}; give one number. To stop the search for fill, give find_fill=False")
    if math.isnan(nodata) or (dtype.kind == "f" and math.isinf(nodata)):
        return None
    if dtype.kind == "f":
        largest = np.finfo(dtype).max
        share = abs(float(nodata)) / float(largest)
        if dtype.itemsize == np.float32().itemsize and abs(share - 1) < ROUNDING:
            return -largest if nodata < 0 else largest
        if share <= 1:
            return dtype.type(nodata)
    elif math.isfinite(nodata):
        integer = math.trunc(float(nodata)) if not isinstance(nodata, numbers.Integral) else int(nodata)
        if integer == nodata and np.iinfo(dtype).min <= integer <= np.iinfo(dtype).max:
            return dtype.type(integer)
    raise ValueError(f"nodata is {nodata}, which no {dtype.name} sample can be; give the value as the cube stores it")


def band_indices(bad_bands: Iterable[int], bands: int) -> list[int]:
    remedy = "give indices; for a list that flags the good bands, that is np.flatnonzero(np.equal(flags, 0))"
    if not isinstance(bad_bands, Iterable):
        raise TypeError(f"bad_bands is {bad_bands!r}; give a list of indices")
    given = list(bad_bands)
    if any(isinstance(band, (bool, np.bool_)) for band in given):
        raise TypeError(f"bad_bands holds True or False; {remedy}")
    indices = [whole("a bad band", band) for band in given]
    if len(set(indices)) < len(indices):
        raise ValueError(f"bad_bands names a band twice; {remedy}")
    for band in indices:
        if not -bands <= band < bands:
            raise ValueError(f"there is no band {band}; choose bad_bands from 0 to {bands - 1}")
    return [band % bands for band in indices]
