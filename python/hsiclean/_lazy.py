"""Cleans a dask array on the tiles that the whole array would have, whatever its chunks.

The scene is measured at once. The graph then cuts each tile from the chunks, solves it, and blends each chunk
of the result from the tiles. Only pieces travel between tasks.
"""
import base64
import operator
import sys
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _blend, _boxes, _library, _messages, _samples, _scene, _summary
from ._blend import Tile
from ._boxes import COLUMNS, ROWS, Box, Grid
from ._messages import NoteWarning, QualityWarning
from ._progress import Progress
from ._samples import Coding
from ._scene import Scene
from ._summary import Summary

SPOOLING_SHARE = 0.5
# The paths to the chunks of one result are usually far fewer than 2 to this power.
STEP_BITS = 11
Layers = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Measured:
    """What every task of one array shares."""

    state: NDArray[np.uint8]
    coding: Coding
    layers: tuple[str, ...]
    threads: int
    summary: Summary


def denoise(scene: Scene, layers: tuple[str, ...], report: Progress) -> tuple[dict[str, Any], Summary, Any]:
    """Return the lazy layers, the Summary of measuring, and the delayed one of the whole run."""
    with _scene.lend(scene, lambda done: report(SPOOLING_SHARE * done)) as lent:
        _messages.tell(doubts=lent.doubts)
        parts = _library.call("split", lent.request, lent.arrays, lambda done: report(SPOOLING_SHARE + (1 - SPOOLING_SHARE) * done))
    report(1.0)
    summary = _summary.of_library(parts["summary"], scene.coding.frames.scales, scene.notes, lent.doubts)
    _messages.tell(summary.notes, summary.warnings[len(lent.doubts):])
    state = np.frombuffer(base64.b64decode(parts["state"]), np.uint8)
    threads = scene.request["Options"]["Limits"].get("Threads", 1)  # dask runs a task on each core
    measured = Measured(state, scene.coding, layers, threads, summary)
    arrays, pooled = collections(scene, measured, _blend.tiles_of(parts["tiles"], scene.cube.bands), partial(pool, scene.notes, lent.doubts))
    return arrays, summary, pooled


def collections(scene: Scene, measured: Measured, tiles: list[Tile], pooling: Any) -> tuple[dict[str, Any], Any]:
    import dask.array
    from dask.base import tokenize
    from dask.delayed import Delayed
    from dask.highlevelgraph import HighLevelGraph

    values = scene.cube.values
    frames = scene.coding.frames
    name = "hsiclean-" + tokenize(values, measured.state, measured.layers, repr(scene.coding.nodata), frames.offsets, frames.scales)
    graph = HighLevelGraph.from_collections(name, tasks(name, values, measured, tiles), dependencies=[values])

    def extended(own_name: str, own_tasks: dict[Any, Any]) -> Any:
        return HighLevelGraph({**graph.layers, own_name: own_tasks}, {**graph.dependencies, own_name: {name}})

    arrays = {}
    for layer in measured.layers:
        own = f"{layer}-{name}"
        picks = {(own, *index): (operator.itemgetter(layer), (f"blend-{name}", *index)) for index, _ in Grid(values.chunks).each()}
        meta = values._meta.astype(_scene.dtypes(values.dtype, scene.coding)[layer])
        arrays[layer] = dask.array.Array(extended(own, picks), own, values.chunks, meta=meta)
    own = f"summary-{name}"
    findings = [(f"findings-{name}", index) for index in range(len(tiles))]
    return arrays, Delayed(own, extended(own, {own: (pooling, f"measured-{name}", findings)}))


def tasks(name: str, values: Any, measured: Measured, tiles: list[Tile]) -> dict[Any, Any]:
    """Arguments that are not keys are bound with partial, so that dask takes none for a key or a task."""
    grid = Grid(values.chunks)
    shared = f"measured-{name}"
    graph: dict[Any, Any] = {shared: (partial(identity, measured),)}
    covers = defaultdict(list)
    for number, tile in enumerate(tiles):
        solved = f"solve-{name}", number
        cuts = {}
        for index, part in grid.meeting(tile.needs):
            key = f"cut-{name}", number, *index
            graph[key] = partial(cut, _boxes.within(part, grid.box(index)), measured.coding.of(part[1])), (values.name, *index)
            cuts[key] = _boxes.within(part, tile.needs)
        graph[solved] = partial(solve, number, tile, list(cuts.values())), shared, list(cuts)
        graph[f"findings-{name}", number] = operator.itemgetter(1), solved
        for index, part in grid.meeting(tile.box):
            key = f"share-{name}", number, *index
            graph[key] = partial(share, _boxes.within(part, tile.box)), solved
            covers[index].append((tile, key))
    along = ROWS if values.numblocks[ROWS] >= values.numblocks[COLUMNS] else COLUMNS
    graph.update(sweep(name, values.numblocks[along]))
    for index, box in grid.each():
        task = partial(blend, box, [tile for tile, _ in covers[index]], measured.layers, measured.coding)
        graph[(f"blend-{name}", *index)] = task, (values.name, *index), [key for _, key in covers[index]], (f"sweep-{name}", index[along])
    return graph


def sweep(name: str, count: int) -> dict[Any, Any]:
    """Return empty tasks, one for each line of chunks, that make dask go through the scene in one sweep.

    It takes first the results with most paths to their roots. Those lie wherever tiles and chunks are least aligned, and
    each such place would start a front that stays in memory. So each line gets further paths, in step with its number.
    A task that needs all before it doubles their paths, which keeps the chain short: the first result waits for it.
    """
    powers = [(f"power-{name}", bit) for bit in range(STEP_BITS + (count - 1).bit_length())]
    graph = {key: (nothing, powers[:bit]) for bit, key in enumerate(powers)}
    for line in range(count):
        graph[f"sweep-{name}", line] = nothing, [key for bit, key in enumerate(powers[STEP_BITS:]) if line >> bit & 1]
    return graph


def nothing(*_needs: object) -> None:
    return None


def identity(measured: Measured) -> Measured:
    return measured


def cut(part: Box, coding: Coding, chunk: NDArray[Any]) -> NDArray[np.float32]:
    return _samples.to_float32(chunk[part], coding)


def solve(number: int, tile: Tile, places: list[Box], measured: Measured, pieces: list[NDArray[np.float32]]) -> tuple[Layers, str]:
    """Return the tile's layers, and its findings for pool."""
    samples = np.empty(_boxes.shape(tile.needs), np.float32)
    for place, piece in zip(places, pieces):
        samples[place] = piece
    layers = _scene.empty_layers(measured.layers, _boxes.shape(tile.box))
    request = {"Tile": number, "Options": {"Limits": {"Threads": measured.threads}}}
    answer = _library.call("solve-tile", request, {"state": np.ascontiguousarray(measured.state), "samples": samples, **layers})
    own = _summary.of_library(answer["summary"], measured.coding.frames.scales)
    told = measured.summary
    tell([note for note in own.notes if note not in told.notes], [doubt for doubt in own.warnings if doubt not in told.warnings])
    return layers, answer["findings"]


def share(part: Box, solved: tuple[Layers, str]) -> Layers:
    """Copies let the tile go."""
    return {name: layer[part].copy() for name, layer in solved[0].items()}


def blend(box: Box, tiles: list[Tile], names: tuple[str, ...], coding: Coding, chunk: NDArray[Any], pieces: list[Layers], _sweep: None) -> Layers:
    layers = _scene.empty_layers(names, _boxes.shape(box))
    for name, layer in layers.items():
        join = _blend.blend if name == "clean" else _blend.join_cores
        join(box, tiles, [piece[name] for piece in pieces], layer)
    finished, notes = _scene.finish(layers, chunk, coding.of(box[1]))
    tell(notes, [])
    return finished


def pool(notes: list[str], doubts: list[str], measured: Measured, findings: list[str]) -> Summary:
    found = _library.call("pool", {"Findings": findings}, {"state": np.ascontiguousarray(measured.state)})
    return _summary.of_library(found, measured.coding.frames.scales, notes, doubts)


def tell(notes: Sequence[str], doubts: Sequence[str]) -> None:
    """A cluster's worker sends its warnings to the client."""
    distributed: Any = sys.modules.get("distributed")
    if distributed is None:
        return _messages.tell(notes, doubts)
    for note in notes:
        distributed.warn(note, NoteWarning)
    for doubt in doubts:
        distributed.warn(doubt, QualityWarning)
