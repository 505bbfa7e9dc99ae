"""The doorway to the Go library."""
import ctypes
import json
import os
import threading
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any, Mapping

from numpy.typing import NDArray

from ._messages import from_library
from ._progress import Progress

NAMES = ["libhsiclean.so", "libhsiclean.dylib", "libhsiclean.dll"]
POLL_SECONDS = 0.05
MILLION = 1_000_000
EXCEPTIONS = {"ValueError": ValueError, "MemoryError": MemoryError, "RuntimeError": RuntimeError}

_loaded = False
_forked_after_loading = False


class Control(ctypes.Structure):
    _fields_ = [("millionths_done", ctypes.c_int32), ("stop", ctypes.c_int32)]


class Block(ctypes.Structure):
    _fields_ = [("start", ctypes.c_void_p), ("bytes", ctypes.c_size_t)]


def _note_fork() -> None:
    global _forked_after_loading
    _forked_after_loading = _loaded


if hasattr(os, "register_at_fork"):  # Windows has no fork
    os.register_at_fork(after_in_child=_note_fork)


def load() -> ctypes.CDLL:
    """Go's threads do not survive a fork. So load at the first call, and let children forked before it load their own."""
    global _loaded
    if _forked_after_loading:
        raise RuntimeError(
            "hsiclean cannot run in a process that was forked after its parent had called denoise(). "
            'Make the pool with multiprocessing.get_context("spawn") or before that call, or use threads.')
    folder = Path(__file__).parent
    found = [folder / name for name in NAMES if (folder / name).is_file()]
    if not found:
        raise RuntimeError(f"{folder} lacks the library that cleans arrays; install the wheel or the conda package again")
    _loaded = True
    library = ctypes.CDLL(str(found[0]))
    library.hsicleanCall.argtypes = [ctypes.c_char_p, ctypes.POINTER(Block), ctypes.c_size_t, ctypes.POINTER(Control)]
    library.hsicleanCall.restype = ctypes.c_void_p
    library.hsicleanFree.argtypes = [ctypes.c_void_p]
    library.hsicleanFree.restype = None
    return library


def call(operation: str, request: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]], report: Progress = lambda _done: None) -> Any:
    """Lend the library some contiguous arrays of rows, bands and columns, and return its answer.

    The call has a thread of its own, which keeps them alive. This one stays free for Ctrl-C and progress.
    """
    described = {name: {"Block": block, "Shape": array.shape} for block, (name, array) in enumerate(arrays.items())}
    text = json.dumps({**request, "Operation": operation, "Arrays": described})
    control = Control()
    reply: Future[dict[str, Any]] = Future()
    # No daemon: at exit OpenBLAS frees the memory that a run is using.
    worker = threading.Thread(target=serve, args=(load(), text, list(arrays.values()), control, reply), name="hsiclean", daemon=False)
    try:
        worker.start()
        follow(reply, control, report)
    finally:
        control.stop = 1
        if worker.is_alive():
            worker.join()
    failure = reply.result().get("Failure")
    if failure:
        raise EXCEPTIONS[failure["Exception"]](from_library(failure["Message"]))
    return reply.result()["Answer"]


def serve(library: ctypes.CDLL, request: str, arrays: list[NDArray[Any]], control: Control, reply: Future[dict[str, Any]]) -> None:
    try:
        blocks = (Block * len(arrays))(*(Block(array.ctypes.data, array.nbytes) for array in arrays))
        # ctypes releases the GIL.
        text = library.hsicleanCall(request.encode(), blocks, len(blocks), control)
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
