"""The one call: an array in, the library, an array out."""
from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any, Iterable, Literal, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _axes, _cube, _library, _progress, _samples, _settings, _summary
from ._cube import ArrayLike, Labelled
from ._messages import NoteWarning, QualityWarning
from ._progress import Progress
from ._settings import Settings
from ._summary import Summary

if TYPE_CHECKING:
    from typing_extensions import Unpack

Kept = TypeVar("Kept", bound="Labelled | np.ma.MaskedArray[Any, Any]")


@overload
def denoise(  # type: ignore[misc]
    cube: Kept, *, band_axis: int | str | None = ..., nodata: float | None = ..., bad_bands: Iterable[int] = ...,
    progress: bool | Progress = ..., return_summary: Literal[False] = ..., **settings: Unpack[Settings],
) -> Kept: ...


@overload
def denoise(  # type: ignore[misc]
    cube: Kept, *, band_axis: int | str | None = ..., nodata: float | None = ..., bad_bands: Iterable[int] = ...,
    progress: bool | Progress = ..., return_summary: Literal[True], **settings: Unpack[Settings],
) -> tuple[Kept, Summary]: ...


@overload
def denoise(
    cube: ArrayLike, *, band_axis: int | None = ..., nodata: float | None = ..., bad_bands: Iterable[int] = ...,
    progress: bool | Progress = ..., return_summary: Literal[False] = ..., **settings: Unpack[Settings],
) -> NDArray[Any]: ...


@overload
def denoise(
    cube: ArrayLike, *, band_axis: int | None = ..., nodata: float | None = ..., bad_bands: Iterable[int] = ...,
    progress: bool | Progress = ..., return_summary: Literal[True], **settings: Unpack[Settings],
) -> tuple[NDArray[Any], Summary]: ...


def denoise(
    cube: Any, *, band_axis: int | str | None = None, nodata: float | None = None, bad_bands: Iterable[int] = (),
    progress: bool | Progress = False, return_summary: bool = False, **settings: Any,
) -> Any:
    """Return a copy of a cube without its noise, impulses, dead lines and stripes.

    Parameters
    ----------
    cube
        An array, masked array or DataArray of integers or floats, with three axes. The result is of
        the same kind, shape and dtype. NaN, infinite and masked samples are missing, and stay as they are.
    band_axis
        The axis of the bands; the other two are rows and columns. By default it is the last axis of
        an array, and is found by name in a DataArray.
    nodata
        Another value that marks missing samples. By default, a DataArray's attributes name it.
    bad_bands
        Indices of bands that pass through unchanged.
    progress
        True prints the share that is done. A function receives it, from 0 to 1, on the calling thread.
    return_summary
        Return the pair of the cube and its Summary.
    **settings
        The command's flags. For both methods: method ("adaptive" or "srlrtr"), rank, find_fill,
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
    request = _settings.request(settings)
    given = _cube.unwrap(cube, band_axis, nodata, bad_bands)
    with np.errstate(all="ignore"):
        samples, frames = _samples.to_float32(given)
    doubts = _axes.doubts(samples) if band_axis is None and not isinstance(cube, Labelled) else []
    for doubt in doubts:  # before the run, which may be long
        warnings.warn(doubt, QualityWarning, stacklevel=2)
    with _progress.reporter(progress) as report:
        found = _library.denoise(request, samples, report)
    with np.errstate(all="ignore"):
        clean, notes = _samples.from_float32(samples, frames, given)
    summary = _summary.read(found, frames.scales, notes, doubts)
    for note in summary.notes:
        warnings.warn(note, NoteWarning, stacklevel=2)
    for warning in summary.warnings[len(doubts):]:
        warnings.warn(warning, QualityWarning, stacklevel=2)
    result = _cube.wrap_like(cube, clean, given)
    return (result, summary) if return_summary else result
