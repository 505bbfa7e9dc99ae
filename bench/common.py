"""What the benchmarks share. Cubes are (bands, rows, columns)."""
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

gdal.UseExceptions()

Array = Any
ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "bin" / "hsiclean"
SHARED = ROOT.parent / "shared"


def table(*titles: str) -> None:
    row(*titles)
    print("|" + "---|" * len(titles))


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, (float, np.floating)) else str(cell) for cell in cells) + " |", flush=True)


def header(bands: int, rows: int, columns: int, kind: int, interleave: str) -> str:
    return f"ENVI\nsamples = {columns}\nlines = {rows}\nbands = {bands}\ndata type = {kind}\ninterleave = {interleave}\nbyte order = 0\n"


def denoise(cube: Array, *flags: str) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        np.ascontiguousarray(cube, "f4").tofile(f"{folder}/in.bsq")
        bands, rows, columns = cube.shape
        Path(folder, "in.hdr").write_text(header(bands, rows, columns, 4, "bsq"))
        subprocess.run([str(BINARY), "denoise", "--quiet", *flags, f"{folder}/in.bsq", f"{folder}/out.bsq"], check=True)
        return np.fromfile(f"{folder}/out.bsq", "f4").reshape(cube.shape)
