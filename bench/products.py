"""Converts whole stand-ins of EMIT and PRISMA, beside an h5py read of the same cube and a plain write."""
import os
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Callable

import h5py
import netCDF4
import numpy as np
from common import BINARY, Array, row, table

MEMORY = "512MiB"


def counts(shape: tuple[int, ...]) -> Array:
    """Noise of a few hundred counts, which compresses about as badly as a real scene."""
    return np.random.default_rng(0).integers(2000, 2500, shape, "u2")


def emit(path: Path, deflated: bool) -> list[str]:
    sizes = {"downtrack": 1280, "crosstrack": 1242, "bands": 285}
    chunk = (160, 207, 57)
    with netCDF4.Dataset(path, "w") as file:
        for name, size in sizes.items():
            file.createDimension(name, size)
        file.createVariable("reflectance", "f4", tuple(sizes), fill_value=-9999, zlib=deflated, complevel=1, chunksizes=chunk if deflated else None)
        file.createVariable("sensor_band_parameters/wavelengths", "f4", "bands")[:] = np.linspace(381, 2493, sizes["bands"])
        for name, indices in zip(("lat", "lon"), np.mgrid[:sizes["downtrack"], :sizes["crosstrack"]]):
            file.createVariable(f"location/{name}", "f8", ("downtrack", "crosstrack"))[:] = 20 + 0.0005 * indices
    with h5py.File(path, "a") as file:
        if deflated:
            repeat_chunk(file["reflectance"])
        else:
            repeat_rows(file["reflectance"], chunk[0])
    return ["reflectance"]


def repeat_chunk(cube: Array) -> None:
    """Every chunk gets the same packed bytes, because packing them all would take longer than the benchmark."""
    cube[tuple(map(slice, cube.chunks))] = counts(cube.chunks) / np.float32(10000)
    cube.file.flush()
    _, packed = cube.id.read_direct_chunk((0, 0, 0))
    for box in cube.iter_chunks():
        cube.id.write_direct_chunk(tuple(axis.start for axis in box), packed)


def repeat_rows(cube: Array, height: int) -> None:
    strip = counts((height, *cube.shape[1:])) / np.float32(10000)
    for top in range(0, len(cube), height):
        cube[top:top + height] = strip


def prisma(path: Path, **storage: object) -> list[str]:
    names = []
    with h5py.File(path, "w") as file:
        for detector, wavelengths in ("Vnir", np.linspace(1000, 400, 66)), ("Swir", np.linspace(2500, 920, 173)):
            names.append(f"HDFEOS/SWATHS/PRS_L1_HCO/Data Fields/{detector.upper()}_Cube")
            file.create_dataset(names[-1], data=counts((1000, len(wavelengths), 1000)), **storage)
            file.attrs.update({f"List_Cw_{detector}": wavelengths, f"ScaleFactor_{detector}": 100})
    return names


STAND_INS: dict[str, Callable[[Path], list[str]]] = {
    "EMIT, 1242x1280x285, deflated chunks": partial(emit, deflated=True),
    "EMIT, 1242x1280x285, plain": partial(emit, deflated=False),
    "PRISMA, 1000x1000x239, deflated chunks": partial(prisma, chunks=(100, 22, 250), compression="gzip", compression_opts=1),
    "PRISMA, 1000x1000x239, plain": prisma,
}


def read_and_write(path: Path, names: list[str]) -> tuple[float, float]:
    """Return the seconds and the CPU seconds."""
    os.sync()
    start, cpu_start = time.perf_counter(), time.process_time()
    with h5py.File(path) as file, open(path.with_name("plain"), "wb") as plain:
        for name in names:
            file[name][:].tofile(plain)
    spent = time.perf_counter() - start, time.process_time() - cpu_start
    path.with_name("plain").unlink()
    return spent


def convert(path: Path) -> tuple[float, float, int]:
    """Return the seconds, the CPU seconds and the peak resident MiB."""
    os.sync()
    command = [str(BINARY), "convert", "--quiet", f"--memory={MEMORY}", str(path), str(path.with_name("out.bsq"))]
    done = subprocess.run(["time", "-f", "%e %U %S %M", *command], check=True, capture_output=True)
    for made in path.parent.glob("out.*"):
        made.unlink()
    seconds, user, system, kibibytes = map(float, done.stderr.split())
    return seconds, user + system, int(kibibytes) // 1024


def whole_scenes() -> None:
    table("Stand-in", "h5py and write, s", "convert to ENVI, s", "Ratio", "Ratio of CPU time", f"Peak MiB of {MEMORY}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scene.h5")
        for label, make in STAND_INS.items():
            plain_seconds, plain_cpu = read_and_write(path, make(path))
            seconds, cpu, peak = convert(path)
            row(label, plain_seconds, seconds, seconds / plain_seconds, cpu / plain_cpu, peak)
