"""Writes named arrays as HDF4, which GDAL cannot, through the library that GDAL reads it with."""
import ctypes
import ctypes.util
from typing import Any

import numpy as np

CREATE = 4
TYPES = {"float32": 5, "uint8": 21, "int16": 22}


def write(path: str, arrays: dict[str, Any]) -> None:
    # Debian has two builds, and its GDAL uses the first.
    build = "alt" if ctypes.util.find_library("mfhdfalt") else ""
    ctypes.CDLL(ctypes.util.find_library(f"df{build}"), ctypes.RTLD_GLOBAL)
    library = ctypes.CDLL(ctypes.util.find_library(f"mfhdf{build}"))
    file = library.SDstart(path.encode(), CREATE)
    for name, array in arrays.items():
        indices = ctypes.c_int32 * array.ndim
        dataset = library.SDcreate(file, name.encode(), TYPES[array.dtype.name], array.ndim, indices(*array.shape))
        assert library.SDwritedata(dataset, indices(), None, indices(*array.shape), np.ascontiguousarray(array).tobytes()) == 0
        library.SDendaccess(dataset)
    assert library.SDend(file) == 0
