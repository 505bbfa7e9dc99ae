"""How time follows the bands, the mode and the threads."""
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import scenes
from common import BINARY, SHARED, gdal, header, row, table


def run(*jobs: list[str]) -> tuple[float, float]:
    """Run some hsiclean commands at the same time. Return the seconds, and the CPU seconds of them all."""
    start = time.perf_counter()
    running = [subprocess.Popen([str(BINARY), *job, "--quiet", "--overwrite"]) for job in jobs]
    ends = [os.wait4(process.pid, 0) for process in running]
    if any(status for _, status, _ in ends):
        sys.exit(f"one of these failed: {jobs}")
    return time.perf_counter() - start, sum(usage.ru_utime + usage.ru_stime for _, _, usage in ends)


def real_scene(folder: Path, side: int) -> tuple[str, str]:
    """Mirror Jasper Ridge to a square on a map grid. Return it as ENVI and as compressed GeoTIFF."""
    source = gdal.Open(str(SHARED / "data/scenes/jasper-aviris.tif")).ReadAsArray().astype("i2")
    rows, columns = (scenes.mirrored(side, size) for size in source.shape[1:])
    flat, packed = folder / "real.bsq", folder / "real.tif"
    with open(flat, "wb") as file:
        for band in source:
            band[rows][:, columns].tofile(file)
    grid = "map info = {UTM, 1, 1, 560000, 4150000, 20, 20, 10, North, WGS-84}\n"
    flat.with_suffix(".hdr").write_text(header(len(source), side, side, 2, "bsq") + grid)
    run(["convert", str(flat), str(packed), "--co=INTERLEAVE=PIXEL"])
    return str(flat), str(packed)


def output_for(source: str, name: str = "out") -> str:
    """Return a name in the same format. An older output goes first, because removing it is no part of the work."""
    out = Path(source).with_stem(name + Path(source).suffix.replace(".", "-"))
    out.unlink(missing_ok=True)
    return str(out)


def modes() -> None:
    table("700x700x198", "convert, s", "--repair-only, s", "Default, s")
    with tempfile.TemporaryDirectory() as name:
        for label, source in zip(("ENVI", "GeoTIFF"), real_scene(Path(name), 700)):
            commands = ["convert"], ["denoise", "--repair-only"], ["denoise"]
            row(label, *(min(run([*command, source, output_for(source)])[0] for _ in range(3)) for command in commands))


def cores() -> None:
    """With two threads, the time in which only one works is twice the wall time less the CPU time."""
    table("2100x2100x198", "One thread, s", "Two, s", "Speed-up", "That of two separate runs", "Serial share")
    with tempfile.TemporaryDirectory() as name:
        for label, source in zip(("ENVI", "GeoTIFF"), real_scene(Path(name), 2100)):
            one, _ = run(["denoise", "--threads=1", source, output_for(source)])
            two, busy = run(["denoise", "--threads=2", source, output_for(source)])
            apart, _ = run(*(["denoise", "--threads=1", source, output_for(source, out)] for out in ("out", "other")))
            row(label, one, two, one / two, 2 * one / apart, f"{(2 * two - busy) / busy:.1%}")


def bands() -> None:
    table("512x512 pixels, bands", "Seconds", "ns a sample", "Peak MiB")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = scenes.demo_scene(folder)
        for count in 125, 250, 500, 1000:
            scenes.make(folder, source, count, 512, 512)
            seconds, peak = scenes.measure(folder, "scene.bil", "--memory=2GiB")
            row(count, seconds, round(1e9 * seconds / count / 512**2), peak)
