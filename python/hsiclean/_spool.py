"""Copies a dask array to a scratch file, a few chunks at a time.

Measuring goes through a scene several times, by rows and by bands. From the file that costs the same for any
chunking, and each chunk is computed once. internal/scene/job/spool.go reads it.
"""
import contextlib
import os
import tempfile
from typing import IO, Any, Iterator

import numpy as np
from numpy.typing import NDArray

from . import _axes, _boxes, _cube, _samples
from ._boxes import Box
from ._progress import Progress
from ._samples import Coding

BATCH_BYTES = 64 * 2**20
SAMPLE_BYTES = 4


@contextlib.contextmanager
def spooled(values: Any, coding: Coding, report: Progress) -> Iterator[tuple[dict[str, Any], NDArray[np.float32]]]:
    """Yield the file as a request describes it, and the lattice of samples by which the axes are judged."""
    import dask

    picks = _axes.lattice_picks(values.shape)
    lattice = np.empty([len(pick) for pick in picks], np.float32)
    with tempfile.TemporaryDirectory(prefix="hsiclean-", dir=dask.config.get("temporary-directory", None)) as folder:
        path = os.path.join(folder, "samples")
        with open(path, "wb", buffering=0) as file:
            for done, box, block in computed(values):
                samples = _samples.to_float32(block, coding.of(box[1]))
                write(file, samples, box, values.shape)
                copy_picks(samples, box, picks, lattice)
                report(done)
        rows, bands, _ = map(int, values.shape)
        yield {"Path": path, "Rows": rows, "Bands": bands, "Widths": list(map(int, values.chunks[2]))}, lattice


def computed(values: Any) -> Iterator[tuple[float, Box, NDArray[Any]]]:
    """Yield the share that is done, and each chunk with its place."""
    chunks = list(_boxes.Grid(values.chunks).each())
    blocks = values.to_delayed()
    count = max(1, BATCH_BYTES // (int(np.prod(values.chunksize)) * values.dtype.itemsize))
    for first in range(0, len(chunks), count):
        batch = chunks[first:first + count]
        for (_, box), block in zip(batch, _cube.loaded([blocks[index] for index, _ in batch])):
            yield (first + len(batch)) / len(chunks), box, block


def write(file: IO[bytes], samples: NDArray[np.float32], box: Box, shape: tuple[int, ...]) -> None:
    """Each column of chunks is a panel of its own, so a row of a chunk is one piece of the file."""
    rows, bands, _ = map(int, shape)
    panel = box[2].start * rows * bands
    try:
        for row, line in enumerate(samples, box[0].start):
            file.seek(SAMPLE_BYTES * (panel + (row * bands + box[1].start) * line.shape[1]))
            left = line.tobytes()
            while left:
                left = left[file.write(left):]
    except OSError as error:
        needed = SAMPLE_BYTES * rows * bands * int(shape[2]) / 2**20
        remedy = f"measuring takes a scratch copy of {needed:.0f} MiB, so set dask's temporary-directory to a folder with room"
        raise OSError(error.errno, f"{error.strerror}; {remedy}", file.name) from error


def copy_picks(samples: NDArray[np.float32], box: Box, picks: list[NDArray[Any]], lattice: NDArray[np.float32]) -> None:
    places = [np.flatnonzero((pick >= span.start) & (pick < span.stop)) for pick, span in zip(picks, box)]
    lattice[np.ix_(*places)] = samples[np.ix_(*(pick[place] - span.start for pick, place, span in zip(picks, places, box)))]
