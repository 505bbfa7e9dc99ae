"""Joins the pieces of tiles that cover a chunk, by the rules of the command's package tiling."""
import itertools
from dataclasses import dataclass
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _boxes
from ._boxes import COLUMNS, ROWS, Box


@dataclass(frozen=True)
class Tile:
    box: Box
    needs: Box
    """What solving it reads."""
    core: Box
    """Where it outweighs its neighbours."""
    above: int
    left: int
    """How many of its first rows, and columns, earlier tiles cover too."""


def tiles_of(listed: list[dict[str, Any]], bands: int) -> list[Tile]:
    """Take the library's list of job.Tile."""
    boxes, needs, cores = ([_boxes.of_window(tile[name], bands) for tile in listed] for name in ("Window", "Needs", "Core"))
    above, left = (overlaps({(box[axis].start, box[axis].stop) for box in boxes}) for axis in (ROWS, COLUMNS))
    return [Tile(box, read, core, above[box[ROWS].start], left[box[COLUMNS].start]) for box, read, core in zip(boxes, needs, cores)]


def overlaps(spans: set[tuple[int, int]]) -> dict[int, int]:
    """By the start of each span, how far the one before reaches into it."""
    return {0: 0} | {start: stop - start for (_, stop), (start, _) in itertools.pairwise(sorted(spans))}


def join_cores(chunk: Box, tiles: Sequence[Tile], pieces: Sequence[NDArray[Any]], into: NDArray[Any]) -> None:
    """The uncertainty and the flags are not blended."""
    for tile, piece in zip(tiles, pieces):
        part = _boxes.common(tile.core, chunk)
        if min(_boxes.shape(part)) > 0:
            into[_boxes.within(part, chunk)] = piece[_boxes.within(part, _boxes.common(tile.box, chunk))]


def blend(chunk: Box, tiles: Sequence[Tile], pieces: Sequence[NDArray[Any]], into: NDArray[Any]) -> None:
    """Each tile fades into its left neighbour, and each row of tiles into the one above. They come row by row."""
    for top in sorted({tile.box[ROWS].start for tile in tiles}):
        row = [(tile, piece) for tile, piece in zip(tiles, pieces) if tile.box[ROWS].start == top]
        first = row[0][0]
        span = (_boxes.common(first.box, chunk)[ROWS], *chunk[1:])
        strip = np.zeros(_boxes.shape(span), into.dtype)
        for tile, piece in row:
            part = _boxes.common(tile.box, chunk)
            fade_in(strip[_boxes.within(part, span)], piece, COLUMNS, fades(tile.left)[part[COLUMNS].start - tile.box[COLUMNS].start:])
        fade_in(into[_boxes.within(span, chunk)], strip, ROWS, fades(first.above)[span[ROWS].start - top:])


def fades(overlap: int) -> NDArray[np.float32]:
    return np.array(0.5 - 0.5 * np.cos(np.pi * (np.arange(overlap) + 0.5) / max(overlap, 1)), np.float32)


def fade_in(earlier: NDArray[Any], later: NDArray[Any], axis: int, weights: NDArray[np.float32]) -> None:
    """Put the later samples in place of the earlier. The first along the axis are mixed with them."""
    earlier, later = np.moveaxis(earlier, axis, -1), np.moveaxis(later, axis, -1)
    count = min(len(weights), later.shape[-1])
    earlier[..., :count] = mix(earlier[..., :count], later[..., :count], weights[:count])
    earlier[..., count:] = later[..., count:]


def mix(earlier: NDArray[Any], later: NDArray[Any], weights: NDArray[np.float32]) -> Any:
    with np.errstate(all="ignore"):
        return np.where((earlier == later) | ~np.isfinite(later), later, earlier + weights * (later - earlier))
