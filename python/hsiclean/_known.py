"""What the caller knows of a cube and its instrument, as the library takes it."""
import contextlib
import os
import tempfile
from pathlib import Path
from typing import Any, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from . import _cube, _frames, _labels, _samples
from ._axes import AXES
from ._boxes import BANDS, ROWS
from ._cube import Cube, Labelled
from ._measurement import Measurement

REFERENCES = {"dark", "white"}
MARKS = {"defects", "mask"}


def arrays(options: Mapping[str, Any], cube: Cube) -> dict[str, NDArray[np.float32]]:
    """Return the references and the marks that were given, as rows, bands and columns."""
    return {name: companion(name, options[name], cube) for name in sorted(REFERENCES | MARKS) if options.get(name) is not None}


def companion(name: str, given: Any, cube: Cube) -> NDArray[np.float32]:
    (array,) = _cube.loaded([_cube.as_array(given, name, "iuf" if name in REFERENCES else "biuf")])
    values = aligned(name, array, tuple(given.dims) if isinstance(given, Labelled) else None, cube)
    if name == "defects" and not all(size in (1, whole) for size, whole in zip(values.shape, cube.values.shape)):
        raise ValueError(f"defects has the shape {array.shape}; give it the cube's columns, one row or all, and one band or all")
    nodata = _cube.as_stored(_labels.declared_nodata(given.attrs), array.dtype) if isinstance(given, Labelled) else None
    samples = np.array(values, np.float32, order="C")
    samples[_cube.missing(values, nodata)] = np.nan
    return samples


def aligned(name: str, array: NDArray[Any], names: tuple[Any, ...] | None, cube: Cube) -> Any:
    """Go by the names of the dimensions if the cube has them too, and else by the cube's order.

    An array of two axes lacks the rows if it is a reference, and the bands if it marks pixels.
    """
    if names is not None and cube.names is not None and set(names) <= set(cube.names):
        order = [names.index(own) for own in cube.names if own in names]
        array = array.transpose(order)[tuple(slice(None) if own in names else None for own in cube.names)]
    elif array.ndim == AXES - 1:
        lacking = cube.layout.axes[ROWS if name in REFERENCES else BANDS]
        array = array[tuple(slice(None) if axis in cube.layout.axes and axis != lacking else None for axis in range(cube.layout.count))]
    elif array.ndim == AXES:
        array = array[tuple(slice(None) if axis in cube.layout.axes else None for axis in range(cube.layout.count))]
    if array.ndim != cube.layout.count or any(size != 1 for axis, size in enumerate(array.shape) if axis not in cube.layout.axes):
        raise ValueError(f"{name} has the shape {array.shape}; give it the cube's axes, in their order")
    return cube.layout.inward(array)


def describe(request: dict[str, Any], original: Any, cube: Cube, given: Any, are_needed: bool) -> list[str]:
    """Add the bad bands and the wavelengths to a request, and return notes."""
    known = request["Options"]["Known"]
    known["BadBands"] = cube.bad_bands
    wavelengths, notes = None, list[str]()
    if given is not None:
        wavelengths = np.ravel(np.asarray(given))
        if wavelengths.dtype.kind not in "iuf":
            raise TypeError(f"wavelengths is {given!r}; give a number of nanometres for each band")
    elif are_needed and cube.names is not None:
        wavelengths, notes = _labels.wavelengths(original, cube.names[cube.layout.axes[BANDS]])
    if wavelengths is not None:
        known["Wavelengths"] = np.where(np.isfinite(wavelengths), wavelengths, 0).tolist()  # JSON has no NaN
    return notes


def coding(cube: Cube, is_referenced: bool, needs_zero: bool) -> _samples.Coding:
    """Counts, and the detectors' gains, lose their meaning if the samples are shifted."""
    frames = _frames.unmoved(cube) if is_referenced else _frames.fit(cube)
    if frames.moved and needs_zero:
        raise ValueError(
            "the cube's values are too large, too small or too far from zero for float32, in which an instrument is measured and corrected; "
            "rescale them first")
    return _samples.Coding(cube.nodata, frames, is_referenced)


@contextlib.contextmanager
def calibration_file(calibration: Any) -> Iterator[str]:
    """Yield the name of its file, which is empty for None."""
    if calibration is None:
        yield ""
    elif isinstance(calibration, Measurement):
        with tempfile.TemporaryDirectory(prefix="hsiclean-") as folder:
            path = Path(folder, "measurement.npz")
            calibration.save(path)
            yield str(path)
    elif not isinstance(calibration, (str, os.PathLike)):
        raise TypeError(f"calibration is a {type(calibration).__name__}; give what measure returned, or the name of a file that it saved")
    elif not os.path.exists(calibration):
        raise FileNotFoundError(f"the calibration {os.fspath(calibration)}: there is no such file; check the path")
    else:
        yield os.fsdecode(calibration)
