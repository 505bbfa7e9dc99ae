"""Parts of a cube of rows, bands and columns, and the chunks that they meet."""
import bisect
import itertools
from typing import Iterator, Mapping, Sequence

ROWS, BANDS, COLUMNS = range(3)
Box = tuple[slice, ...]
Index = tuple[int, ...]


def of_window(window: Mapping[str, int], bands: int) -> Box:
    return slice(window["y"], window["y"] + window["height"]), slice(0, bands), slice(window["x"], window["x"] + window["width"])


def shape(box: Box) -> tuple[int, ...]:
    return tuple(span.stop - span.start for span in box)


def common(a: Box, b: Box) -> Box:
    return tuple(slice(max(one.start, other.start), min(one.stop, other.stop)) for one, other in zip(a, b))


def within(part: Box, whole: Box) -> Box:
    """Count a part from the corner of the whole."""
    return tuple(slice(span.start - around.start, span.stop - around.start) for span, around in zip(part, whole))


class Grid:
    """The chunks of a dask array."""

    def __init__(self, chunks: Sequence[Sequence[int]]) -> None:
        self.edges = [list(itertools.accumulate(map(int, sizes), initial=0)) for sizes in chunks]

    def box(self, index: Index) -> Box:
        return tuple(slice(edges[i], edges[i + 1]) for edges, i in zip(self.edges, index))

    def each(self) -> Iterator[tuple[Index, Box]]:
        for index in itertools.product(*(range(len(edges) - 1) for edges in self.edges)):
            yield index, self.box(index)

    def meeting(self, box: Box) -> Iterator[tuple[Index, Box]]:
        """Yield each chunk that has a part of the box, with that part."""
        spans = [range(bisect.bisect_right(edges, span.start) - 1, bisect.bisect_left(edges, span.stop)) for edges, span in zip(self.edges, box)]
        for index in itertools.product(*spans):
            part = common(box, self.box(index))
            if all(shape(part)):
                yield index, part
