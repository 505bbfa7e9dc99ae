"""What the caller knows of a cube and its instrument, as the library takes it."""
import contextlib
import os
import tempfile
from pathlib import Path
from typing import Any, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from . import _cube, _frames, _labels, _matching, _samples
from ._axes import AXES, Layout
from ._boxes import BANDS, ROWS
from ._cube import Cube, Labelled
from ._measurement import Measurement

REFERENCES = {"dark", "white"}
MARKS = {"defects", "mask"}


def arrays(options: Mapping[str, Any], original: Any, cube: Cube) -> dict[str, NDArray[np.float32]]:
    """Return the references and the marks that were given, as rows, bands and columns."""
    return {name: companion(name, options[name], original, cube) for name in sorted(REFERENCES | MARKS) if options.get(name) is not None}


def companion(name: str, given: Any, original: Any, cube: Cube) -> NDArray[np.float32]:
    kinds = "iuf" if name in REFERENCES else "biuf"
    axes = cube_axes(name, given, _cube.as_array(given, name, kinds).shape, cube)
    if isinstance(given, Labelled) and cube.names is not None:
        given = in_order(name, given, axes, original, cube.layout)
    (array,) = _cube.loaded([_cube.as_array(given, name, kinds)])
    widened = array.transpose(np.argsort(axes))[tuple(slice(None) if axis in axes else None for axis in range(cube.layout.count))]
    values = cube.layout.inward(widened)
    if name == "defects" and not all(size in (1, whole) for size, whole in zip(values.shape, cube.values.shape)):
        raise ValueError(f"defects has the shape {array.shape}; give it the cube's columns, one row or all, and one band or all")
    nodata = _cube.as_stored(_labels.declared_nodata(given.attrs), array.dtype) if isinstance(given, Labelled) else None
    samples = np.array(values, np.float32, order="C")
    samples[_cube.missing(values, nodata)] = np.nan
    return samples


def cube_axes(name: str, given: Any, shape: tuple[int, ...], cube: Cube) -> list[int]:
    """Return the cube's axis for each of the given ones: by their names if the cube has them too, and else by the cube's order."""
    axes = axes_by_order(name, len(shape), cube.layout)
    if isinstance(given, Labelled) and cube.names is not None:
        known = {own: cube.layout.axes[BANDS] for own in _labels.band_dimensions(given)} | {own: axis for axis, own in enumerate(cube.names)}
        named = [known[own] for own in given.dims if own in known]
        spare = [axis for axis in axes if axis not in named]
        axes = [known[own] if own in known else spare.pop(0) for own in given.dims if own in known or spare]
    if len(set(axes)) != len(shape) or any(size != 1 for axis, size in zip(axes, shape) if axis not in cube.layout.axes):
        raise ValueError(f"{name} has the shape {shape}; give it the cube's axes, in their order")
    return axes


def axes_by_order(name: str, count: int, layout: Layout) -> list[int]:
    """An array of two axes lacks the rows if it is a reference, and the bands if it marks pixels."""
    if count == AXES - 1:
        return sorted(set(layout.axes) - {layout.axes[ROWS if name in REFERENCES else BANDS]})
    if count == AXES:
        return sorted(layout.axes)
    return list(range(count)) if count == layout.count else []


def in_order(name: str, given: Any, axes: list[int], original: Any, layout: Layout) -> Any:
    """An axis of length 1 stands for all the cube's rows or bands, whatever its label."""
    rows, bands, _ = (original.dims[axis] for axis in layout.axes)
    pairs = {own: original.dims[axis] for own, axis in zip(given.dims, axes) if given.sizes[own] > 1}
    for own, other in list(pairs.items()):
        if name in REFERENCES and other == rows:
            given = _matching.with_rows_in_order(given, own, original, pairs.pop(own))
    return _matching.matched(name, given, original, pairs, bands)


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
