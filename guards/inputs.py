"""The made-up inputs of a recording."""
import math
import random
import struct
from pathlib import Path
from typing import Callable, Iterable

import numpy as np
from scipy.io import netcdf_file

BANDS = 12
SIDE = 24
FRAMES = 10
NODATA = -9999
# The JSON fields of a dead line appear only if there is one.
DEAD_BAND = 5
DEAD_COLUMN = 9


def listed(values: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, values)) + "}"


HEADER = f"""ENVI
description = {{Made-up pixels}}
samples = {SIDE}
lines = {SIDE}
bands = {BANDS}
data type = 2
interleave = bsq
byte order = 0
map info = {{UTM, 1, 1, 380000, 5820000, 30, 30, 33, North, WGS-84}}
data ignore value = {NODATA}
sensor type = Made up
wavelength units = Nanometers
wavelength = {listed([400 + 50 * band for band in range(BANDS)])}
fwhm = {listed([10] * BANDS)}
bbl = {listed([1] * (BANDS - 1) + [0])}
band names = {listed([f"Channel {band + 1}" for band in range(BANDS)])}
data gain values = {listed([0.5] * BANDS)}
data offset values = {listed([2] * BANDS)}
"""

# Its source lies outside the archive, so a batch lists that under other_inputs.
VRT = f"""<VRTDataset rasterXSize="{SIDE}" rasterYSize="{SIDE}">
  <VRTRasterBand dataType="Int16" band="1">
    <SimpleSource><SourceFilename relativeToVRT="1">../converted.tif</SourceFilename><SourceBand>1</SourceBand></SimpleSource>
  </VRTRasterBand>
</VRTDataset>
"""


def sample(band: int, row: int, column: int, noise: random.Random) -> int:
    if (row, column) == (0, 0):
        return NODATA
    if (band, column) == (DEAD_BAND, DEAD_COLUMN):
        return 0
    waves = 600 * math.sin(row / 3 + column / 4) * math.cos(band / 3)
    fields = 500 * ((row // 6 + column // 8) % 2) * math.sin(band / 2)
    stripe = 400 if (band + column) % 7 == 0 else 0
    return round(3000 + waves + fields + stripe + noise.gauss(0, 20))


def write_scene(path: Path) -> None:
    noise = random.Random(1)
    samples = [sample(band, row, column, noise) for band in range(BANDS) for row in range(SIDE) for column in range(SIDE)]
    path.write_bytes(struct.pack(f"<{len(samples)}h", *samples))
    path.with_suffix(".hdr").write_text(HEADER)


def write_level(path: Path, bands: int, rows: int, level: Callable[[int, int, int], float]) -> None:
    """Write reference frames, or a mask, with the scene's columns."""
    samples = [round(level(band, row, column)) for band in range(bands) for row in range(rows) for column in range(SIDE)]
    path.write_bytes(struct.pack(f"<{len(samples)}h", *samples))
    path.with_suffix(".hdr").write_text(f"ENVI\nsamples = {SIDE}\nlines = {rows}\nbands = {bands}\ndata type = 2\ninterleave = bsq\nbyte order = 0\n")


def write_lab(folder: Path) -> None:
    """A capture with its references. The white is saturated in its first band."""
    noise = random.Random(2)
    write_scene(folder / "core.img")
    write_level(folder / "DARKREF_core.img", BANDS, FRAMES, lambda *_: noise.gauss(100, 5))
    write_level(folder / "WHITEREF_core.img", BANDS, FRAMES, lambda band, *_: noise.gauss(6000, 20) if band else 8191)


def write_smiling(path: Path) -> None:
    """Ground under a line of the atmosphere, whose centre shifts by 3 nm across the track."""
    noise = random.Random(3)

    def radiance(band: int, row: int, column: int) -> float:
        nanometres = 700 + 10 * band + 3 * column / SIDE
        return (3000 + 600 * math.sin(row / 3 + column / 4)) * (1 - 0.5 * math.exp(-((nanometres - 763) / 12) ** 2)) + noise.gauss(0, 5)

    write_level(path, BANDS, SIDE, radiance)
    with path.with_suffix(".hdr").open("a") as header:
        header.write(f"wavelength units = Nanometers\nwavelength = {listed(700 + 10 * band for band in range(BANDS))}\n")


def write_swath(path: Path) -> None:
    axes = {"band": 4, "line": 5, "sample": 6}
    band, row, column = np.indices(tuple(axes.values()))
    with netcdf_file(path, "w") as file:
        for name, size in axes.items():
            file.createDimension(name, size)
        file.createVariable("radiance", "h", tuple(axes))[:] = 100 * band + 10 * row + column
        file.createVariable("latitude", "d", ("line", "sample"))[:] = 52 - row[0] / 64 + column[0] / 256
        file.createVariable("longitude", "d", ("line", "sample"))[:] = 13 + column[0] / 64 + row[0] / 256


def write(folder: Path) -> None:
    (folder / "archive" / "deep").mkdir(parents=True)
    write_scene(folder / "scene.img")
    write_scene(folder / "archive" / "deep" / "a.img")
    write_swath(folder / "swath.nc")
    (folder / "lab").mkdir()
    write_lab(folder / "lab")
    write_smiling(folder / "smiling.img")
    write_level(folder / "marks.img", 1, SIDE, lambda _band, row, column: (row, column) == (5, 6))
    (folder / "archive" / "c.vrt").write_text(VRT)
    (folder / "archive" / "broken.tif").write_text("not a raster\n")
    (folder / "wavelengths.txt").write_text("".join(f"{1000 + 100 * band}\n" for band in range(BANDS)))
    (folder / "list.txt").write_text("b.tif\n")
