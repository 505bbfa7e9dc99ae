"""A cube with all that is known of it, ready for the library."""
import contextlib
from dataclasses import dataclass
from typing import Any, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from . import _axes, _cube, _known, _library, _samples, _settings, _spool
from ._cube import Cube
from ._progress import Progress
from ._samples import Coding

LAYER_DTYPES = {"clean": np.float32, "uncertainty": np.float32, "flags": np.uint8}


@dataclass(frozen=True)
class Scene:
    cube: Cube
    coding: Coding
    request: dict[str, Any]
    companions: dict[str, NDArray[np.float32]]
    notes: list[str]
    is_axis_guessed: bool


@dataclass(frozen=True)
class Lent:
    """The arguments of a call that reads a scene, and the doubts about its axes."""

    request: dict[str, Any]
    arrays: dict[str, NDArray[Any]]
    doubts: list[str]


def prepare(original: Any, options: Mapping[str, Any], uses_instrument: bool) -> Scene:
    request = _settings.request(options)
    band_axis, bad_bands = options.get("band_axis"), options.get("bad_bands")
    cube = _cube.unwrap(original, band_axis, options.get("nodata"), () if bad_bands is None else bad_bands)
    companions = _known.arrays(options, original, cube)
    notes = cube.notes + _known.describe(request, original, cube, options.get("wavelengths"), uses_instrument)
    coding = _known.coding(cube, bool(_known.REFERENCES & companions.keys()), uses_instrument)
    return Scene(cube, coding, request, companions, notes, band_axis is None and cube.names is None)


@contextlib.contextmanager
def lend(scene: Scene, report: Progress) -> Iterator[Lent]:
    """Make the samples float32: in memory, or in a scratch file if they are lazy. Only that reports progress."""
    values = scene.cube.values
    with contextlib.ExitStack() as scratch:
        if _cube.is_lazy(values):
            spool, lattice = scratch.enter_context(_spool.spooled(values, scene.coding, report))
            request, arrays = scene.request | {"Spool": spool}, scene.companions
        else:
            samples = _samples.to_float32(values, scene.coding)
            lattice = samples[np.ix_(*_axes.lattice_picks(samples.shape))]
            request, arrays = scene.request, scene.companions | {"samples": samples}
        lent = Lent(request, dict(arrays), _axes.doubts(lattice, scene.cube.layout) if scene.is_axis_guessed else [])
        yield lent
        lent.arrays.clear()  # the result needs their memory


def empty_layers(names: tuple[str, ...], shape: tuple[int, ...]) -> dict[str, NDArray[Any]]:
    return {name: np.zeros(shape, LAYER_DTYPES[name]) for name in names}


def finish(layers: Mapping[str, NDArray[Any]], values: NDArray[Any], coding: Coding) -> tuple[dict[str, NDArray[Any]], list[str]]:
    """Return the library's layers in the units of the values that they were made from, and notes."""
    finished = dict(layers)
    finished["clean"], notes = _samples.from_float32(layers["clean"], values, coding)
    if "uncertainty" in layers:
        finished["uncertainty"] = _samples.stored_deviations(layers["uncertainty"], values.dtype, coding)
    if isinstance(values, np.ma.MaskedArray):
        finished = {name: _cube.masked_like(values, layer, fill_value(name, values, coding)) for name, layer in finished.items()}
    return finished, notes


def fill_value(layer: str, masked: Any, coding: Coding) -> Any:
    """The cube's own suits only a result in its units and dtype."""
    if layer == "flags":
        return _library.call("flags", {}, {})["no_sample"]
    return masked.fill_value if layer == "clean" and not coding.referenced else np.nan


def dtypes(stored: np.dtype[Any], coding: Coding) -> dict[str, Any]:
    """Those of the finished layers."""
    return {**LAYER_DTYPES, "clean": _samples.result_dtype(stored, coding), "uncertainty": _samples.deviation_dtype(coding)}
