"""These tests drive the built command, and judge it with other people's programs."""
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, gdal_array

gdal.UseExceptions()

ROOT = Path(__file__).resolve().parent.parent
BINARY = os.environ.get("HSICLEAN", str(ROOT / "bin" / "hsiclean"))


def run(*args, code=0, binary=BINARY, **options):
    done = subprocess.run([binary, *map(str, args)], capture_output=True, text=True, **options)
    assert done.returncode == code, done.stdout + done.stderr
    assert "goroutine" not in done.stderr
    return done


def info(*args):
    return json.loads(run("info", "--json", *args).stdout)


def read(path):
    return gdal.Open(str(path)).ReadAsArray()


def write(path, cube, driver="GTiff", options=(), describe=None):
    dataset = gdal.GetDriverByName("MEM").Create("", *cube.shape[::-1], gdal_type(cube))
    dataset.WriteArray(cube)
    if describe:
        describe(dataset)
    gdal.GetDriverByName(driver).CreateCopy(str(path), dataset, options=list(options))
    return path


def gdal_type(cube):
    return gdal_array.NumericTypeCodeToGDALTypeCode(cube.dtype)


def ramp(bands=5, rows=7, columns=9, dtype="int16"):
    """A cube in which every sample differs, so that any mix-up of axes shows."""
    return (1 + np.arange(bands * rows * columns) % 30011).reshape(bands, rows, columns).astype(dtype)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    run("demo", folder)
    return folder


@pytest.fixture(scope="session")
def real_data():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real data is not at ../shared/data")
    return folder
