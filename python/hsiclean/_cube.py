"""Takes apart the kinds of array that denoise is given, and puts the result together like them."""
import math
import numbers
from dataclasses import dataclass
from typing import Any, Iterable, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from . import _axes
from ._settings import whole

NODATA_ATTRIBUTES = ["_FillValue", "missing_value", "nodata", "nodatavals"]
# Headers round the largest float32.
ROUNDING = 1e-5


class ArrayLike(Protocol):
    def __array__(self) -> NDArray[Any]: ...


@runtime_checkable
class Labelled(Protocol):
    """A DataArray, known without importing xarray."""

    @property
    def dims(self) -> Any: ...

    @property
    def attrs(self) -> Any: ...

    @property
    def coords(self) -> Any: ...


@dataclass(frozen=True)
class Cube:
    """Views of the caller's memory as rows, bands and columns, which is the library's order."""

    values: NDArray[Any]
    mask: NDArray[np.bool_] | None
    nodata: Any
    bad_bands: list[int]
    band_axis: int

    def missing(self, row: int) -> NDArray[np.bool_]:
        values = self.values[row]
        missing = np.zeros(values.shape, bool)
        if self.mask is not None:
            missing |= self.mask[row]
        if self.nodata is not None:
            missing |= values == self.nodata
        missing[self.bad_bands] = True
        return missing


def unwrap(cube: Any, band_axis: int | str | None, nodata: float | None, bad_bands: Iterable[int]) -> Cube:
    array = as_array(cube)
    labelled = isinstance(cube, Labelled)
    axis = _axes.band_axis(band_axis, cube.dims if labelled else None)
    if nodata is None and labelled:
        nodata = declared_nodata(cube.attrs)
    mask = np.ma.getmask(array)
    return Cube(
        values=np.moveaxis(np.asarray(array), axis, 1),
        mask=None if mask is np.ma.nomask else np.moveaxis(np.asarray(mask), axis, 1),
        nodata=as_stored(nodata, array.dtype),
        bad_bands=band_indices(bad_bands, array.shape[axis]),
        band_axis=axis,
    )


def declared_nodata(attributes: Any) -> Any:
    """An attribute may repeat its value for each band."""
    names = [name for name in NODATA_ATTRIBUTES if name in attributes]
    values = {value for name in names for value in np.ravel(attributes[name]).tolist() if value is not None and value == value}
    if len(values) > 1:
        raise ValueError(f"the attributes {' and '.join(names)} hold several nodata values; set those samples to NaN and give nodata=nan, or give one value")
    return values.pop() if values else None


def wrap_like(cube: Any, clean: NDArray[Any], given: Cube) -> Any:
    values = np.moveaxis(clean, 1, given.band_axis)
    if isinstance(cube, Labelled):
        original: Any = cube
        return original.copy(data=values)
    if isinstance(cube, np.ma.MaskedArray):
        return np.ma.MaskedArray(values, mask=np.ma.getmask(cube).copy(), fill_value=cube.fill_value, hard_mask=cube.hardmask)
    if given.mask is not None:  # a netCDF variable masks what it reads
        return np.ma.MaskedArray(values, mask=np.moveaxis(given.mask, 1, given.band_axis))
    return values


def as_array(cube: Any) -> NDArray[Any]:
    if hasattr(cube, "data_vars"):
        raise TypeError(f"the cube is a Dataset; give one of its variables: {', '.join(map(str, cube.data_vars))}")
    if not hasattr(cube, "__array__"):
        remedy = "its load() or open_memmap()" if hasattr(cube, "open_memmap") else "a NumPy array or a DataArray. The hsiclean command reads files"
        raise TypeError(f"the cube is a {type(cube).__name__}; give {remedy}")
    array: NDArray[Any] = np.asanyarray(cube)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"the cube's dtype is {array.dtype}; give integers or floats")
    if array.ndim != 3 or array.size == 0:
        raise ValueError(f"the cube's shape is {array.shape}; give three axes, none of them empty: rows, columns and bands")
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
    return indices
