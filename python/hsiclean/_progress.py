"""Shows how much of a run is done."""
import contextlib
import sys
from typing import Callable, Iterator

import numpy as np

Progress = Callable[[float], object]


@contextlib.contextmanager
def reporter(progress: bool | Progress) -> Iterator[Progress]:
    if callable(progress):
        yield progress
    elif not isinstance(progress, (bool, np.bool_, type(None))):
        raise TypeError(f"progress is {progress!r}; give True, or a function that takes the share that is done")
    elif progress:
        show(0)
        try:
            yield show
        finally:
            print(file=sys.stderr)
    else:
        yield lambda _done: None


def show(done: float) -> None:
    print(f"\rhsiclean: {int(100 * done):3d}%", end="", file=sys.stderr, flush=True)
