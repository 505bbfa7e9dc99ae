"""Measures an instrument: on files through the program, and on arrays through the library."""
from __future__ import annotations

import base64
import itertools
import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterable, Mapping, Sized

from . import _dataset, _flags, _library, _measurement, _program, _progress, _scene, _settings
from ._cube import ArrayLike, Labelled
from ._measurement import Measurement
from ._messages import from_library, from_program, tell
from ._options import FileName, MeasureOptions
from ._progress import Progress

if TYPE_CHECKING:
    from typing_extensions import Unpack

FOR_FILES = ["bands", "window", "axes", "shape", "open_options", "include", "exclude", "report"]
FOR_ARRAYS = ["band_axis", "bad_bands"]


def measure(
    sources: FileName | ArrayLike | Labelled | Iterable[FileName] | Iterable[ArrayLike | Labelled], *,
    save: FileName | None = None, progress: bool | Progress = False, **options: Unpack[MeasureOptions],
) -> Measurement:
    """Measure an instrument's noise, stripes, dead detectors and smile, as `hsiclean measure` does.

    Parameters
    ----------
    sources
        One scene, or several of one instrument: all files and folders, or all cubes as denoise takes them.
        Cubes are taken one at a time, so a generator needs memory for only one.
    save
        A name, ending in .npz, for the calibration file.
    progress
        True prints the share of the scenes that is done. A function receives it, from 0 to 1.
    **options
        As in denoise_file or denoise: variable, nodata, wavelengths, dark, white, mask, stripe_angle, find_fill,
        assume_spectra, threads, memory, overwrite. For files only: bands, window, axes, shape, open_options,
        report, and the patterns include and exclude. For cubes only: band_axis, bad_bands.
    """
    _settings.check_names("measure", options, MeasureOptions.__annotations__)
    many: Any = [sources] if is_file(sources) or hasattr(sources, "__array__") or not isinstance(sources, Iterable) else sources
    count = len(many) if isinstance(many, Sized) else None
    scenes = iter(many)
    first = next(scenes, None)
    if first is None:
        raise ValueError("there is no scene to measure; give one or more")
    kind, unused = ("files", FOR_ARRAYS) if is_file(first) else ("arrays", FOR_FILES)
    for name in unused:
        if options.get(name) is not None:
            raise TypeError(f"measure() does not use {name} for {kind}; leave it out")
    with _progress.reporter(progress) as report:
        if is_file(first):
            found = of_files([first, *scenes], save, options, report)
        else:
            found = of_arrays(itertools.chain([first], scenes), count, save, options, report)
    tell(found.notes, found.warnings)
    return found


def is_file(source: object) -> bool:
    return isinstance(source, (str, os.PathLike))


def of_files(sources: list[Any], save: FileName | None, options: Mapping[str, Any], report: Progress) -> Measurement:
    files = [_flags.text("a scene", source) for source in sources]
    with tempfile.TemporaryDirectory(prefix="hsiclean-") as folder:
        saved = Path(folder, "measurement.npz") if save is None else save
        event = _program.run("measure", _flags.spell({**options, "save": saved}), files, report)
        return _measurement.read(event["measurement"], Path(saved).read_bytes(), from_program, [])


def of_arrays(cubes: Iterable[Any], count: int | None, save: FileName | None, options: Mapping[str, Any], report: Progress) -> Measurement:
    overwrite = _settings.switch("overwrite", options.get("overwrite") or False)
    if save is not None:
        _measurement.check_target(save, overwrite)
    archive = {"Archive": _library.call("open-archive", {}, {})}
    notes: list[str] = []
    try:
        for done, cube in enumerate(cubes, 1):
            notes += [note for note in add(archive, cube, options) if note not in notes]
            if count:
                report(done / count)
    finally:
        answer = _library.call("close-archive", archive, {})
    if not count:
        report(1.0)
    found = _measurement.read(answer["measurement"], base64.b64decode(answer["calibration"]), from_library, notes)
    if save is not None:
        found.save(save, overwrite=overwrite)
    return found


def add(archive: dict[str, Any], cube: Any, options: Mapping[str, Any]) -> list[str]:
    """Return notes."""
    notes: list[str] = []
    if _dataset.is_dataset(cube):
        names, notes = _dataset.cubes(cube, options.get("variable"), options.get("band_axis"))
        if len(names) > 1:
            raise ValueError(f"the Dataset has several cubes ({', '.join(map(str, names))}); name one in variable")
        cube = _dataset.described(cube, names[0])
    scene = _scene.prepare(cube, options, uses_instrument=True)
    with _scene.lend(scene, lambda _done: None) as lent:
        tell(doubts=lent.doubts)
        _library.call("add-scene", lent.request | archive, lent.arrays)
    return notes + scene.notes
