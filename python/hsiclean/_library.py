"""The doorway to the Go library."""
import ctypes
import json
import os
import threading
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._messages import in_python
from ._progress import Progress

POLL_SECONDS = 0.05
MILLION = 1_000_000
EXCEPTIONS = {"ValueError": ValueError, "MemoryError": MemoryError, "RuntimeError": RuntimeError}

_loaded = False
_forked_after_loading = False


class Control(ctypes.Structure):
    _fields_ = [("millionths_done", ctypes.c_int32), ("stop", ctypes.c_int32)]


def _note_fork() -> None:
    global _forked_after_loading
    _forked_after_loading = _loaded


os.register_at_fork(after_in_child=_note_fork)


def load() -> ctypes.CDLL:
    """Go's threads do not survive a fork. So load at the first call, and let children forked before it load their own."""
    global _loaded
    if _forked_after_loading:
        raise RuntimeError(
            "hsiclean cannot run in a process that was forked after its parent had called denoise(). "
            'Make the pool with multiprocessing.get_context("spawn") or before that call, or use threads.')
    _loaded = True
    library = ctypes.CDLL(str(Path(__file__).with_name("libhsiclean.so")))
    library.hsicleanDenoise.argtypes = [ctypes.c_char_p, ctypes.c_void_p, ctypes.c_size_t, ctypes.POINTER(Control)]
    library.hsicleanDenoise.restype = ctypes.c_void_p
    library.hsicleanFree.argtypes = [ctypes.c_void_p]
    library.hsicleanFree.restype = None
    return library


def denoise(request: dict[str, Any], samples: NDArray[np.float32], report: Progress) -> dict[str, Any]:
    """Clean contiguous rows, bands and columns in place, and return the summary.

    The call has a thread of its own, which keeps the samples alive. This one stays free for Ctrl-C and progress.
    """
    rows, bands, columns = samples.shape
    text = json.dumps(request | {"Rows": rows, "Bands": bands, "Columns": columns})
    control = Control()
    reply: Future[dict[str, Any]] = Future()
    # No daemon: at exit OpenBLAS frees the memory that a run is using.
    worker = threading.Thread(target=call, args=(load(), text, samples, control, reply), name="hsiclean", daemon=False)
    try:
        worker.start()
        follow(reply, control, report)
    finally:
        control.stop = 1
        if worker.is_alive():
            worker.join()
    failure = reply.result().get("Failure")
    if failure:
        raise EXCEPTIONS[failure["Exception"]](in_python(failure["Message"]))
    return dict(reply.result()["Summary"])


def call(library: ctypes.CDLL, request: str, samples: NDArray[np.float32], control: Control, reply: Future[dict[str, Any]]) -> None:
    try:
        # ctypes releases the GIL.
        text = library.hsicleanDenoise(request.encode(), samples.ctypes.data, samples.size, control)
        answer = ctypes.string_at(text)
        library.hsicleanFree(text)
        reply.set_result(json.loads(answer))
    except BaseException as error:
        reply.set_exception(error)


def follow(reply: Future[dict[str, Any]], control: Control, report: Progress) -> None:
    reported = 0
    finished = False
    while not finished:
        finished = bool(wait([reply], POLL_SECONDS).done)
        done = control.millionths_done
        if done > reported:
            reported = done
            report(done / MILLION)
