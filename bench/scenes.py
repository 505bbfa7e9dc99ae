"""Time and peak memory of whole scenes, made by mirroring the demo's and adding noise and stripes."""
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from common import BINARY, Array, gdal, header, row, table

SWATH = 256


def mirrored(count: int, size: int) -> Array:
    return abs((np.arange(count) + size - 1) % (2 * size - 2) - size + 1)


def make(folder: Path, source: Array, bands: int, rows: int, columns: int, slant: bool = False) -> None:
    """Write scene.bil as Int16. With `slant`, a swath crosses a frame of nodata, as in a map-projected product."""
    random, width = np.random.default_rng(0), SWATH if slant else columns
    source = 5000 * source[np.linspace(0, len(source) - 1, bands).astype(int)][:, :, mirrored(width, source.shape[2])] + 1000
    stripes = (random.random((bands, width)) < 0.05) * random.uniform(-200, 200, (bands, width))
    with open(folder / "scene.bil", "wb") as file:
        for y, at in enumerate(mirrored(rows, source.shape[1])):
            line, left = np.zeros((bands, columns), "i2"), (columns - width) * (rows - 1 - y) // rows
            line[:, left:left + width] = source[:, at] + stripes + 40 * random.standard_normal((bands, width), "f4")
            line.tofile(file)
    (folder / "scene.hdr").write_text(header(bands, rows, columns, 2, "bil") + "data ignore value = 0\n")


def measure(folder: Path, name: str, *flags: str) -> tuple[float, int]:
    """Return the seconds and the peak resident MiB of one run, which writes its input's format."""
    start, out = time.perf_counter(), folder / f"out{Path(name).suffix}"
    command = [str(BINARY), "denoise", "--quiet", "--memory=1GiB", *flags, str(folder / name), str(out)]
    done = subprocess.run(["time", "-f", "%M", *command], check=True, capture_output=True)
    seconds = time.perf_counter() - start
    for made in folder.glob("out.*"):
        made.unlink()
    return seconds, int(done.stderr) // 1024


def saved_as(folder: Path, name: str, options: list[str]) -> str:
    flags = [f"--co={option}" for option in options]
    subprocess.run([str(BINARY), "convert", "--quiet", "--overwrite", *flags, str(folder / "scene.bil"), str(folder / name)], check=True)
    return name


def demo_scene(folder: Path) -> Array:
    subprocess.run([str(BINARY), "demo", str(folder)], check=True, stdout=subprocess.DEVNULL)
    return gdal.Open(str(folder / "clean.tif")).ReadAsArray()


def sizes() -> None:
    table("Scene", "Method", "Seconds", "Peak MiB", "ns a valid sample")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = demo_scene(folder)
        for label, bands, rows, columns, slant in (
                ("Paper", 191, 256, 256, False), ("L1R", 242, 6800, 256, False), ("L1T", 242, 3381, 1121, True), ("Wide", 242, 256, 6800, False)):
            make(folder, source, bands, rows, columns, slant)
            for method in ["adaptive"] if label == "Wide" else ["adaptive", "srlrtr"]:
                seconds, peak = min(measure(folder, "scene.bil", f"--method={method}") for _ in range(3 if label == "Paper" else 1))
                row(f"{label}, {columns}x{rows}x{bands}", method, seconds, peak, round(1e9 * seconds / bands / rows / (SWATH if slant else columns)))


LAYOUTS: dict[str, tuple[str, list[str]]] = {
    "BSQ": ("a.bsq", []), "BIL": ("b.bil", []), "BIP": ("c.bip", []),
    "GeoTIFF, striped": ("d.tif", ["TILED=NO", "INTERLEAVE=PIXEL"]), "GeoTIFF, tiled": ("e.tif", []),
}


def layouts() -> None:
    table("256 columns, 242 bands", "680 rows, s", "6800 rows, s", "Ratio", "Peak MiB")
    with tempfile.TemporaryDirectory() as name:
        folder, results = Path(name), []
        source = demo_scene(folder)
        for rows in 680, 6800:
            make(folder, source, 242, rows, 256)
            results.append([measure(folder, saved_as(folder, *layout)) for layout in LAYOUTS.values()])
        for label, (short, _), (long, peak) in zip(LAYOUTS, *results):
            row(label, short, long, long / short, peak)
