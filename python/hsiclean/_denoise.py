"""An array in, the library, an array out."""
from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Hashable, Iterable, Literal, Mapping, Sequence, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _cube, _dataset, _known, _lazy, _library, _progress, _results, _scene, _settings, _summary
from ._cube import ArrayLike, Chunked, Labelled
from ._measurement import Measurement
from ._messages import tell
from ._options import ArrayOptions, FileName
from ._progress import Progress
from ._scene import Scene
from ._summary import Summary

if TYPE_CHECKING:
    from typing_extensions import Unpack

Kept = TypeVar("Kept", bound="Labelled | Chunked | np.ma.MaskedArray[Any, Any]")
RETURNS = ["return_uncertainty", "return_flags", "return_summary"]


@overload
def denoise(  # type: ignore[misc]
    cube: Kept, *, return_summary: Literal[False] = ..., **options: Unpack[ArrayOptions],
) -> Kept: ...


@overload
def denoise(  # type: ignore[misc]
    cube: Kept, *, return_summary: Literal[True], **options: Unpack[ArrayOptions],
) -> tuple[Kept, Summary]: ...


@overload
def denoise(cube: ArrayLike, *, return_summary: Literal[False] = ..., **options: Unpack[ArrayOptions]) -> NDArray[Any]: ...


@overload
def denoise(cube: ArrayLike, *, return_summary: Literal[True], **options: Unpack[ArrayOptions]) -> tuple[NDArray[Any], Summary]: ...


@overload
def denoise(
    cube: ArrayLike | Labelled, *, return_uncertainty: bool = ..., return_flags: bool = ..., return_summary: bool = ..., **options: Unpack[ArrayOptions],
) -> Any: ...


def denoise(  # type: ignore[misc]
    cube: Any, *, band_axis: int | str | None = None, nodata: float | None = None, bad_bands: Iterable[int] = (),
    variable: Hashable | None = None, wavelengths: Sequence[float] | ArrayLike | None = None, calibration: Measurement | FileName | None = None,
    dark: ArrayLike | None = None, white: ArrayLike | None = None, defects: ArrayLike | None = None, mask: ArrayLike | None = None,
    progress: bool | Progress = False, return_uncertainty: bool = False, return_flags: bool = False, return_summary: bool = False, **settings: Any,
) -> Any:
    """Return a copy of a cube without its noise, impulses, dead lines and stripes.

    Parameters
    ----------
    cube
        An array, masked array, dask array, DataArray or Dataset of integers or floats, with three axes and any more
        of length 1. The result is of the same kind, shape and dtype. NaN, infinite and masked samples are missing,
        and stay as they are. A dask array is read once now, to measure it, and the result is lazy.
    band_axis
        The axis of the bands; the other two are rows and columns. By default it is the last axis of
        an array, and is found by its name or its wavelengths in a DataArray.
    nodata
        Another value that marks missing samples. By default, a DataArray's attributes name it.
    bad_bands
        Indices of bands that pass through unchanged, besides those of a DataArray's bbl or good_wavelengths.
    variable
        The one to clean of a Dataset. By default, all its cubes but flags and errors.
    wavelengths
        Each band's, in nanometres, for desmile and calibration. By default, a DataArray's.
    calibration
        What measure returned or saved. The method starts from it.
    dark, white
        Frames with the cube's axes, or without its rows. They turn counts into reflectance, as float32.
    defects
        True at the samples to repair: an image of pixels, or a cube with one row or all, and one band or all.
    mask
        An image that is true at the pixels to leave alone. Like dark, white and defects, a DataArray is put in
        the order of the cube's coordinates, and refused if it has other ones.
    progress
        True prints the share that is done. A function receives it, from 0 to 1, on the calling thread.
    return_uncertainty, return_flags, return_summary
        Return a tuple of the cube and, in this order, each sample's standard deviation, its flags, and the
        Summary. That of a dask array is delayed.
    **settings
        The command's flags. For any method: method ("adaptive", "srlrtr" or "none"), rank, desmile, find_fill,
        assume_spectra, tile, overlap, threads, memory (bytes). For adaptive: strength, repair_only,
        stripe_angle. For srlrtr: preset, lambda_tv, lambda_s, lambda_n, lambda_g, beta, beta_growth,
        iterations, tolerance, normalize.

    Warns
    -----
    NoteWarning
        Something was guessed, such as fill, or the method fell back.
    QualityWarning
        There is a reason to look at the result, such as lost signal.
    """
    _settings.check_names("denoise", settings, [*ArrayOptions.__annotations__, *RETURNS])
    wanted = {"clean": True, "uncertainty": return_uncertainty, "flags": return_flags}
    layers = tuple(name for name, is_wanted in wanted.items() if _settings.switch(f"return_{name}", is_wanted))
    with _known.calibration_file(calibration) as calibration_file, _progress.reporter(progress) as report:
        options = settings | {
            "band_axis": band_axis, "nodata": nodata, "wavelengths": wavelengths, "calibration": calibration_file,
            "bad_bands": list(bad_bands) if isinstance(bad_bands, Iterable) else bad_bands,  # each variable goes through them
            "dark": dark, "white": white, "defects": defects, "mask": mask,
        }
        if _dataset.is_dataset(cube):
            cleaned = of_dataset(cube, variable, return_summary, options, layers, report)
        elif variable is None:
            cleaned = of_array(cube, cube, options, layers, report)
        else:
            raise TypeError(f"variable is {variable!r}, but only a Dataset has variables; leave it out")
    results = [*(cleaned.layers[name] for name in layers), *([cleaned.summary] if return_summary else [])]
    return results[0] if len(results) == 1 else tuple(results)


@dataclass(frozen=True)
class Cleaned:
    layers: dict[str, Any]
    summary: Any


def of_dataset(dataset: Any, variable: Hashable | None, needs_summary: bool, options: Mapping[str, Any], layers: tuple[str, ...], report: Progress) -> Cleaned:
    """The further layers are Datasets too, whose variables have names of their own, so that all can be merged."""
    names, notes = _dataset.cubes(dataset, variable, options["band_axis"])
    if needs_summary and len(names) > 1:
        raise ValueError(f"a Summary is of one cube, and the Dataset has several ({', '.join(map(str, names))}); name one in variable")
    tell(notes)
    results = {layer: type(dataset)() for layer in layers} | {"clean": dataset.copy()}
    for done, name in enumerate(names):
        cleaned = of_array(dataset[name], _dataset.described(dataset, name), options, layers, lambda share: report((done + share) / len(names)))
        for layer, array in cleaned.layers.items():
            results[layer][array.name] = array
    _results.record_in_datasets(results, dataset.attrs, cleaned.layers["clean"].attrs["hsiclean_settings"])
    return Cleaned(results, cleaned.summary)


def of_array(original: Any, described: Any, options: Mapping[str, Any], layers: tuple[str, ...], report: Progress) -> Cleaned:
    """`described` is the original with all that is known of its bands."""
    scene = _scene.prepare(described, options, uses_instrument=bool(options["calibration"] or options.get("desmile")))
    scene.request["Calibration"] = options["calibration"]
    scene.request["Options"].update(Uncertainty="uncertainty" in layers, Flags="flags" in layers)
    if _cube.is_lazy(scene.cube.values):
        cubes, known, summary = _lazy.denoise(scene, layers, report)
    else:
        cubes, known = in_memory(scene, layers, report)
        summary = known
    results = {name: scene.cube.layout.outward(values) for name, values in cubes.items()}
    if isinstance(original, Labelled):
        results = _results.labelled(original, results, known, _known.REFERENCES & scene.companions.keys())
    return Cleaned(results, summary)


def in_memory(scene: Scene, names: tuple[str, ...], report: Progress) -> tuple[dict[str, Any], Summary]:
    values = scene.cube.values
    layers = _scene.empty_layers(names, values.shape)
    with _scene.lend(scene, report) as lent:
        tell(doubts=lent.doubts)  # before the run, which may be long
        found = _library.call("denoise", lent.request, lent.arrays | layers, report)
    finished, notes = _scene.finish(layers, values, scene.coding)
    summary = _summary.of_library(found, scene.coding.frames.scales, scene.notes + notes, lent.doubts)
    tell(summary.notes, summary.warnings[len(lent.doubts):])
    return finished, summary
