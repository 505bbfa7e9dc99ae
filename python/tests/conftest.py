"""These tests use the installed package, and need no GDAL bindings. python.mk runs them."""
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
ROWS, COLUMNS, BANDS = 52, 44, 20
WAVELENGTHS = 600 + 10.0 * np.arange(BANDS)
# These settings remove scene with the noise.
LOSSY = {"method": "srlrtr", "iterations": 3}


def ground(seed, rows=ROWS, columns=COLUMNS, bands=BANDS):
    """Fields of three materials under a gentle light, as rows, columns and bands."""
    random = np.random.default_rng(seed)
    fields = random.dirichlet(np.ones(3), (rows // 5 + 1, columns // 5 + 2))
    y, x = np.mgrid[:rows, :columns]
    shares = fields[y // 5, (x + y // 3 % 5) // 5] * (1 + 0.2 * np.sin(x / 9 + y / 7))[..., None]
    spectra = 0.4 + 0.25 * np.sin(np.outer([2, 4, 7], np.linspace(0, 1, bands)) + [[0], [2], [4]])
    return (shares @ spectra).astype(np.float32)


def observed(seed, **size):
    """Every scene has the same stripes, and a dead detector."""
    clean = ground(seed, **size)
    stripes = np.random.default_rng(99).normal(0, 0.02, clean.shape[1:])
    noisy = (clean + stripes + np.random.default_rng(seed).normal(0, 0.01, clean.shape)).astype(np.float32)
    noisy[:, 9, 4] = 0
    return noisy


def with_smile(cube):
    """Add absorptions that shift across the track."""
    across = np.linspace(-1, 1, COLUMNS)[:, None]
    return (cube * (0.8 + 0.2 * np.cos(1.3 * (np.arange(BANDS) + 0.5 * across**2)))).astype(np.float32)


def envi(name, cube, **keys):
    """Write rows, columns and bands."""
    cube = np.atleast_3d(cube)
    cube.tofile(f"{name}.bip")
    rows, columns, bands = cube.shape
    code = {"uint8": 1, "int16": 2, "float32": 4, "uint16": 12}[cube.dtype.name]
    header = {"samples": columns, "lines": rows, "bands": bands, "data_type": code, "interleave": "bip", "byte_order": 0, **keys}
    texts = {key: "{" + ", ".join(map(str, value)) + "}" if np.ndim(value) else value for key, value in header.items()}
    Path(f"{name}.hdr").write_text("ENVI\n" + "".join(f"{key.replace('_', ' ')} = {text}\n" for key, text in texts.items()))
    return f"{name}.bip"


def stored(name, like, dtype=None):
    return np.fromfile(name, dtype or like.dtype).reshape(like.shape)


def command(*arguments):
    """Return what the program prints."""
    done = subprocess.run([sys.executable, "-m", "hsiclean", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def summary_of(*arguments):
    return json.loads(command(*arguments, "--progress=json").splitlines()[-1])["summary"]


def assert_same(result, expected):
    assert result.dtype == expected.dtype and result.shape == expected.shape
    np.testing.assert_array_equal(result, expected)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def cube():
    noisy = observed(0)
    noisy.flags.writeable = False
    return noisy


@pytest.fixture(scope="session")
def clean(cube):
    import hsiclean
    return hsiclean.denoise(cube)
