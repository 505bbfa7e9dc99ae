"""How time follows the bands, the mode, the faults and the threads."""
import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import scenes
from common import BINARY, SHARED, gdal, header, row, table


def start(*job: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen([str(BINARY), *job, "--quiet", "--overwrite"])


def run(*jobs: list[str]) -> float:
    """Run some hsiclean commands at the same time, and return the seconds."""
    began = time.perf_counter()
    if any([process.wait() for process in [start(*job) for job in jobs]]):
        sys.exit(f"one of these failed: {jobs}")
    return time.perf_counter() - began


def runnable_threads(pid: int) -> int:
    count = 0
    for status in Path(f"/proc/{pid}/task").glob("*/stat"):
        with contextlib.suppress(OSError):  # the thread has ended
            count += status.read_text().rpartition(") ")[2].startswith("R")
    return count


def serial_seconds(*job: str) -> float:
    """Return how long a command has fewer than two threads that could run, by looking a hundred times a second."""
    process, serial, last = start(*job), 0.0, time.perf_counter()
    while process.poll() is None:
        time.sleep(0.01)
        is_serial, now = runnable_threads(process.pid) < 2, time.perf_counter()
        serial += is_serial * (now - last)
        last = now
    if process.returncode:
        sys.exit(f"this failed: {job}")
    return serial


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
        flat, packed = real_scene(Path(name), 700)
        for label, source in ("ENVI", flat), ("GeoTIFF", packed), ("GeoTIFF, to ZSTD", packed):
            flags = ["--co=COMPRESS=ZSTD"] if "ZSTD" in label else []
            commands = ["convert"], ["denoise", "--repair-only"], ["denoise"]
            row(label, *(min(run([*command, *flags, source, output_for(source)]) for _ in range(3)) for command in commands))


def cores() -> None:
    table("2100x2100x198", "One thread, s", "Two, s", "Speed-up", "That of two separate runs", "Serial share")
    with tempfile.TemporaryDirectory() as name:
        for label, source in zip(("ENVI", "GeoTIFF"), real_scene(Path(name), 2100)):
            one = run(["denoise", "--threads=1", source, output_for(source)])
            two = run(["denoise", "--threads=2", source, output_for(source)])
            apart = run(*(["denoise", "--threads=1", source, output_for(source, out)] for out in ("out", "other")))
            serial = serial_seconds("denoise", "--threads=2", source, output_for(source))
            row(label, one, two, one / two, 2 * one / apart, f"{serial / one:.1%}")


def archive() -> None:
    """Twenty strips of different ground, seen by the same detectors."""
    table("20 scenes of 256x500x198", "Seconds", "Of the plain batch")
    source = gdal.Open(str(SHARED / "data/scenes/jasper-aviris.tif")).ReadAsArray()
    random = np.random.default_rng(0)
    gains = 1 + 0.01 * random.standard_normal((len(source), 1, 256), "f4")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name, "scenes")
        folder.mkdir()
        row_numbers = np.arange(500)[:, None]
        for index in range(20):
            columns = scenes.mirrored(2000, source.shape[2])[np.arange(256) + 31 * index + row_numbers * 3 // 8]
            ground = source[:, scenes.mirrored(500, source.shape[1])[:, None], columns]
            (ground * gains + 40 * random.standard_normal(ground.shape, "f4")).astype("i2").tofile(folder / f"{index}.bsq")
            (folder / f"{index}.hdr").write_text(header(len(source), 500, 256, 2, "bsq"))
        plain = run(["batch", str(folder), f"{name}/plain"])
        jobs = {
            "measure": ["measure", str(folder), "--save", f"{name}/sensor.npz"],
            "batch --calibration": ["batch", str(folder), f"{name}/calibrated", "--calibration", f"{name}/sensor.npz"],
        }
        row("batch", plain, 1.0)
        for label, job in jobs.items():
            seconds = run(job)
            row(label, seconds, seconds / plain)


def faults() -> None:
    """Each family of slanted lines, and each pick-up, has the scene read again."""
    table("700x700x198, simulated", "Seconds")
    with tempfile.TemporaryDirectory() as name:
        clean, _ = real_scene(Path(name), 700)
        for sensor in "white", "offsets", "slanted", "slanted,pick-up":
            noisy = f"{name}/noisy.bsq"
            run(["simulate", "--sensor", sensor, clean, noisy])
            row(sensor, min(run(["denoise", noisy, output_for(noisy)]) for _ in range(2)))


def bands() -> None:
    table("512x512 pixels, bands", "Seconds", "ns a sample", "Peak MiB")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = scenes.demo_scene(folder)
        for count in 125, 250, 500, 1000:
            scenes.make(folder, source, count, 512, 512)
            seconds, peak = scenes.measure(folder, "scene.bil", "--memory=2GiB")
            row(count, seconds, round(1e9 * seconds / count / 512**2), peak)
