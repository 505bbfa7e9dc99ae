"""The Python package, installed outside the checkout, beside the command."""
import importlib
import json
import re
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import ModuleType
from typing import Any, Callable

import numpy as np
import pytest
import spectral
import xarray
from conftest import ROOT, read, run, write
from numpy.typing import NDArray

Array = NDArray[Any]
Script = Callable[[str], subprocess.CompletedProcess[str]]

HANG_SECONDS = 120
ENDLESS = {"method": "srlrtr", "iterations": 1_000_000, "tolerance": 0, "beta_growth": 1}
PRELUDE = "import numpy as np, hsiclean; cube = np.load('cube.npy')\n"


def install(folder: Path, source: Path | str) -> Path:
    """Return the Python of a new environment, which has Debian's packages too."""
    run("-m", "venv", "--system-site-packages", "--without-pip", folder, binary=sys.executable)
    python = folder / "bin/python"
    run("-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir", source, binary=python)
    return python


@pytest.fixture(scope="module")
def python(tmp_path_factory: pytest.TempPathFactory) -> Path:
    (wheel,) = (ROOT / "dist").glob("hsiclean-*.whl")
    return install(tmp_path_factory.mktemp("environment"), wheel)


@pytest.fixture(scope="module")
def hsiclean(python: Path) -> ModuleType:
    (packages,) = python.parent.parent.glob("lib/python*/site-packages")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(packages)
        return importlib.import_module("hsiclean")


@pytest.fixture(scope="module")
def cube(demo: Path) -> Array:
    """Rows, columns and bands, each of another length. No test can change it."""
    crop = np.ascontiguousarray(read(demo / "noisy.tif")[::3, :48, :40].transpose(1, 2, 0))
    crop.flags.writeable = False
    return crop


@pytest.fixture(scope="module")
def clean(hsiclean: ModuleType, cube: Array) -> Array:
    return hsiclean.denoise(cube)


@pytest.fixture
def script(python: Path, cube: Array) -> Script:
    np.save("cube.npy", cube)
    return lambda code: run("-c", PRELUDE + code, binary=python, timeout=HANG_SECONDS)


def by_the_command(cube: Array, *flags: str) -> tuple[Array, dict[str, Any]]:
    write("in.tif", cube.transpose(2, 0, 1))
    events = run("denoise", "in.tif", "out.tif", "--overwrite", "--progress=json", *flags).stdout
    return read("out.tif").transpose(1, 2, 0), json.loads(events.splitlines()[-1])["summary"]


def counts(cube: Array, dtype: str, level: int = 0) -> Array:
    """The cube as whole numbers from `level` + 10 to `level` + 110."""
    return (level + 10 + np.rint(100 * (cube - cube.min()) / np.ptp(cube)).astype(np.int64)).astype(dtype)


def assert_same(result: Array, expected: Array) -> None:
    assert result.dtype == expected.dtype
    np.testing.assert_array_equal(result, expected)


# Installing


def test_the_wheel_needs_only_numpy_and_the_c_runtime(hsiclean: ModuleType, script: Script) -> None:
    package = Path(hsiclean.__file__).parent
    needed = re.findall(r"NEEDED +(\S+)", run("-p", package / "libhsiclean.so", binary="objdump").stdout)
    assert needed and all(re.match(r"(libc|libm|ld-linux.*)\.so", name) for name in needed)
    assert "OpenBLAS" in (package / "NOTICES.txt").read_text()
    seen = script(
        "import importlib.metadata as m; print([r for r in m.requires('hsiclean') if 'extra' not in r], 'hsiclean', m.version('hsiclean'))").stdout
    assert re.fullmatch(r"\['numpy[^']*'\] " + run("--version").stdout.splitlines()[0] + "\n", seen)


def test_it_installs_from_a_git_url(tmp_path: Path, cube: Array) -> None:
    python = install(tmp_path / "environment", f"git+{ROOT.as_uri()}")
    np.save("cube.npy", cube)
    run("-c", PRELUDE + "np.save('clean.npy', hsiclean.denoise(cube))", binary=python)
    assert_same(np.load("clean.npy"), by_the_command(cube)[0])


def test_a_type_checker_knows_the_call(python: Path) -> None:
    Path("use.py").write_text(
        "import numpy as np, hsiclean\n"
        "clean, summary = hsiclean.denoise(np.zeros((9, 9, 9)), strength=0.5, return_summary=True)\n"
        "reveal_type(summary.rank)\n"
        "reveal_type(clean.shape)\n")
    seen = run("-m", "mypy", "--strict", "--cache-dir=/dev/null", "use.py", binary=python).stdout
    assert 'is "builtins.int"' in seen and 'is "builtins.tuple[builtins.int, ...]"' in seen


def test_the_manuals_example_runs(python: Path, demo: Path) -> None:
    run("convert", demo / "noisy.tif", "scene.bsq", "--window=0,0,48,48")
    (example,) = re.findall(r"## An example\n.*?```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert "rank" in run("-c", example, binary=python).stdout
    run("denoise", "scene.hdr", "expected.bsq")
    assert_same(read("clean.img"), read("expected.bsq"))


# The command's result


@pytest.mark.filterwarnings("ignore:What was removed")
@pytest.mark.parametrize("settings, flags", [
    ({}, ""),
    ({"repair_only": True}, "--repair-only"),
    ({"strength": 0.5, "rank": 4, "stripe_angle": 90, "threads": 1}, "--strength=0.5 --rank=4 --stripe-angle=90"),
    ({"tile": 32, "overlap": 0, "memory": 2**30}, "--tile=32 --overlap=0 --memory=1GiB"),
    ({"method": "srlrtr", "preset": "real", "iterations": 4, "normalize": False}, "--method=srlrtr --preset=real --iterations=4 --normalize=none"),
    ({"method": "srlrtr", "rank": 3, "lambda_tv": 0.001, "lambda_s": 0.03, "lambda_n": 0.2, "lambda_g": 0.3, "beta": 0.05, "beta_growth": 1.2,
      "tolerance": 1e-4},
     "--method=srlrtr --rank=3 --lambda-tv=0.001 --lambda-s=0.03 --lambda-n=0.2 --lambda-g=0.3 --beta=0.05 --beta-growth=1.2 --tolerance=1e-4"),
])
def test_settings_give_the_commands_pixels_and_summary(hsiclean: ModuleType, cube: Array, settings: dict[str, Any], flags: str) -> None:
    result, summary = hsiclean.denoise(cube, return_summary=True, **settings)
    expected, told = by_the_command(cube, *flags.split())
    assert_same(result, expected)
    assert not np.array_equal(result, cube)
    assert (summary.rank, summary.tiles, len(summary.warnings)) == (told["rank"], told["tiles"], len(told.get("warnings", [])))
    if settings.get("method") == "srlrtr":
        assert summary.noise is None and summary.iterations == told["iterations"]
    else:
        assert list(summary.noise) == pytest.approx(told["noise"]) and summary.repaired == pytest.approx(told["repaired"])
        assert [fault.kind for fault in summary.faults] == [fault["kind"] for fault in told.get("faults") or []]


@pytest.mark.parametrize("dtype, level", [("u1", 0), ("i2", -60), ("u2", 65400), ("i4", 2**30), ("u4", 0), ("i8", 2**40), ("f8", 0), ("f8", 10**9)])
def test_a_dtype_that_files_have_gives_the_commands_pixels(hsiclean: ModuleType, cube: Array, dtype: str, level: int) -> None:
    stored = counts(cube, dtype, level)
    result = hsiclean.denoise(stored)
    assert_same(result, by_the_command(stored)[0])
    assert np.mean(result != stored) > 0.5


@pytest.mark.parametrize("dtype", ["i1", "u8", "f2", "longdouble", ">i2", ">f4"])
def test_any_other_dtype_is_denoised_like_float32(hsiclean: ModuleType, cube: Array, dtype: str) -> None:
    result = hsiclean.denoise(counts(cube, dtype))
    assert result.dtype == np.dtype(dtype).newbyteorder("=")
    np.testing.assert_allclose(result.astype(float), hsiclean.denoise(counts(cube, "f4")), atol=0.5)


@pytest.mark.parametrize("scale", [1e-30, 1e60])
def test_float64_beyond_float32_gives_the_commands_pixels(hsiclean: ModuleType, cube: Array, scale: float) -> None:
    scaled = cube.astype(np.float64) * scale
    result, summary = hsiclean.denoise(scaled, return_summary=True)
    expected, told = by_the_command(scaled)
    assert_same(result, expected)
    np.testing.assert_allclose(summary.noise, told["noise"], rtol=1e-6)


@pytest.mark.parametrize("dtype, nodata", [("f4", -9999), ("i2", -9999), ("u1", 60)])
def test_nodata_gives_the_commands_pixels(hsiclean: ModuleType, cube: Array, dtype: str, nodata: int) -> None:
    holed = counts(cube, dtype)
    holed[:9, :7] = nodata
    result = hsiclean.denoise(holed, nodata=nodata)
    assert_same(result, by_the_command(holed, f"--nodata={nodata}")[0])
    assert np.array_equal(result == nodata, holed == nodata)


# Kinds of array


def test_any_layout_gives_the_same_pixels(hsiclean: ModuleType, cube: Array, clean: Array) -> None:
    assert_same(hsiclean.denoise(np.asfortranarray(cube)), clean)
    assert_same(hsiclean.denoise(np.repeat(cube[::-1], 2, axis=1)[::-1, ::2]), clean)
    for axis in 0, 1, -3:
        assert_same(hsiclean.denoise(np.moveaxis(cube, 2, axis).copy(), band_axis=axis), np.moveaxis(clean, 2, axis))


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_memory_map_is_left_unchanged(hsiclean: ModuleType, cube: Array, clean: Array, mode: str) -> None:
    np.save("cube.npy", cube)
    result = hsiclean.denoise(np.load("cube.npy", mmap_mode=mode))
    assert type(result) is np.ndarray
    assert_same(result, clean)
    assert_same(np.load("cube.npy"), cube)


def test_missing_samples_stay_and_do_not_enter_the_fit(hsiclean: ModuleType, cube: Array) -> None:
    mask = np.zeros(cube.shape, bool)
    mask[5:15, 8:12] = mask[30, 30, 3] = True
    expected = hsiclean.denoise(np.where(mask, np.nan, cube))
    assert np.array_equal(np.isnan(expected), mask)

    masked = np.ma.MaskedArray(np.where(mask, np.float32(1e6), cube), mask, fill_value=-1)
    result = hsiclean.denoise(masked)
    assert np.array_equal(result.mask, mask) and not np.shares_memory(result.mask, masked.mask)
    assert result.fill_value == -1 and (result.data[mask] == 1e6).all()
    assert_same(result.filled(np.nan), expected)
    assert_same(hsiclean.denoise(np.where(mask, np.inf, cube)), np.where(mask, np.inf, expected))


def test_bad_bands_pass_through(hsiclean: ModuleType, cube: Array) -> None:
    result, summary = hsiclean.denoise(cube, bad_bands=[0, -1], return_summary=True)
    assert summary.skipped == (0, cube.shape[2] - 1)
    assert_same(result[..., [0, -1]], cube[..., [0, -1]])
    assert_same(result[..., 1:-1], hsiclean.denoise(cube[..., 1:-1]))


def test_a_data_array_keeps_its_labels(hsiclean: ModuleType, cube: Array) -> None:
    holed = cube.copy()
    holed[:3, :3] = -9999
    wavelengths = np.linspace(400, 2400, cube.shape[2])
    labelled = xarray.DataArray(
        holed, dims=("y", "x", "wavelength"), name="radiance", attrs={"units": "W", "_FillValue": np.float32(-9999)},
        coords={"y": -30 * np.arange(48), "wavelength": wavelengths, "fwhm": ("wavelength", wavelengths / 100), "spatial_ref": 0},
    ).transpose("wavelength", "y", "x")
    expected = labelled.copy(data=hsiclean.denoise(holed, nodata=-9999).transpose(2, 0, 1))
    expected = expected.assign_attrs(hsiclean_version=hsiclean.__version__, hsiclean_settings="--method adaptive --strength 1")
    xarray.testing.assert_identical(hsiclean.denoise(labelled), expected)

    odd = labelled.rename(wavelength="k")
    with pytest.raises(ValueError, match="name it in band_axis"):
        hsiclean.denoise(odd)
    xarray.testing.assert_identical(hsiclean.denoise(odd, band_axis="k"), expected.rename(wavelength="k"))
    recorded = {key: value for key, value in expected.attrs.items() if key.startswith("hsiclean")}
    xarray.testing.assert_identical(hsiclean.denoise(labelled.to_dataset()), expected.to_dataset().assign_attrs(recorded))


def test_spectral_pythons_images(hsiclean: ModuleType, cube: Array, clean: Array) -> None:
    spectral.envi.save_image("in.hdr", cube, interleave="bil", byteorder=1)
    image = spectral.open_image("in.hdr")
    assert_same(hsiclean.denoise(image.load()), clean)
    assert_same(hsiclean.denoise(image.open_memmap()), clean)
    with pytest.raises(TypeError, match="open_memmap"):
        hsiclean.denoise(image)


# Exceptions and warnings


@pytest.mark.parametrize("settings, exception, words", [
    ({"strenght": 1}, TypeError, "did you mean strength"),
    ({"strength": "1"}, TypeError, "give a number"),
    ({"strength": 0}, ValueError, "give a positive number"),
    ({"strength": 1000}, ValueError, "strength is 1000"),
    ({"method": "mnf"}, ValueError, "use 'adaptive' or 'srlrtr'"),
    ({"method": "srlrtr", "repair_only": True}, ValueError, "does not use repair_only"),
    ({"method": "srlrtr", "lambda_tv": -1}, ValueError, "lambda_tv"),
    ({"tile": 3}, ValueError, "8 pixels or more"),
    ({"tile": 16, "overlap": 15}, ValueError, "overlap"),
    ({"memory": 1000}, MemoryError, "give memory="),
    ({"band_axis": 3}, ValueError, "give 0, 1 or 2"),
    ({"nodata": 1e300}, ValueError, "no float32 sample"),
    ({"bad_bands": [1, 1, 0, 1]}, ValueError, "flags the good bands"),
    ({"bad_bands": [999]}, ValueError, "no band 999"),
])
def test_a_wrong_setting_names_its_remedy(hsiclean: ModuleType, cube: Array, settings: dict[str, Any], exception: type[Exception], words: str) -> None:
    with pytest.raises(exception, match=words):
        hsiclean.denoise(cube, **settings)


@pytest.mark.parametrize("wrong, exception", [
    ("scene.tif", TypeError), (np.zeros((9, 9, 9), complex), TypeError), (np.zeros((9, 9)), ValueError), (np.zeros((9, 0, 9)), ValueError)])
def test_what_is_no_cube_is_refused(hsiclean: ModuleType, wrong: object, exception: type[Exception]) -> None:
    with pytest.raises(exception, match="the cube"):
        hsiclean.denoise(wrong)


def test_an_ordinary_cube_gives_no_warning(hsiclean: ModuleType, cube: Array) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert hsiclean.denoise(cube).shape == cube.shape


def test_guesses_and_doubts_are_warnings(hsiclean: ModuleType, cube: Array, clean: Array) -> None:
    bordered = cube.copy()
    bordered[:, :8] = -9999
    with pytest.warns(hsiclean.NoteWarning, match="-9999.*find_fill=False") as heard:
        assert (hsiclean.denoise(bordered)[:, :8] == -9999).all()
    assert heard[0].filename == __file__
    with pytest.warns(hsiclean.QualityWarning, match="signal may be lost.*give a rank above 1"):
        hsiclean.denoise(cube, rank=1)
    with pytest.warns(hsiclean.QualityWarning) as heard:
        hsiclean.denoise(clean.transpose(2, 0, 1))
    assert "band_axis=0" in str(heard[0].message)


@pytest.mark.parametrize("tiny", [np.ones((1, 1, 1)), np.full((9, 9, 9), np.nan), np.arange(24.0).reshape(2, 2, 6)])
def test_a_cube_with_nothing_to_go_by_comes_back_with_a_note(hsiclean: ModuleType, tiny: Array) -> None:
    with pytest.warns(hsiclean.NoteWarning):
        assert_same(hsiclean.denoise(tiny), tiny)


# Threads, signals and processes


def test_progress(hsiclean: ModuleType, cube: Array, capsys: pytest.CaptureFixture[str]) -> None:
    seen = []
    hsiclean.denoise(cube, progress=lambda done: seen.append((done, threading.current_thread())))
    shares, threads = zip(*seen)
    assert list(shares) == sorted(shares) and shares[-1] == 1 and set(threads) == {threading.current_thread()}
    assert capsys.readouterr().err == ""
    hsiclean.denoise(cube, progress=True)
    assert capsys.readouterr().err.endswith("100%\n")


def test_python_runs_meanwhile_and_can_stop_the_run(script: Script) -> None:
    seen = script(f"""
import threading
def stop(done):
    raise LookupError(done)
try:
    hsiclean.denoise(cube, progress=stop, **{ENDLESS})
except LookupError as error:
    print(error.args[0] < 1, threading.active_count())""")
    assert seen.stdout == "True 1\n"


def test_threads_may_denoise_at_once(hsiclean: ModuleType, cube: Array, clean: Array) -> None:
    with ThreadPoolExecutor(3) as pool:
        for result in pool.map(hsiclean.denoise, [cube] * 3):
            assert_same(result, clean)


def test_ctrl_c_stops_a_run_and_leaves_the_package_usable(python: Path, cube: Array, clean: Array) -> None:
    np.save("cube.npy", cube)
    code = f"""
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts deaf to it
try:
    hsiclean.denoise(cube, progress=lambda done: print(flush=True), **{ENDLESS})
except KeyboardInterrupt:
    np.save('clean.npy', hsiclean.denoise(cube))"""
    with subprocess.Popen([python, "-c", PRELUDE + code], stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            child.send_signal(signal.SIGINT)
            child.communicate(timeout=HANG_SECONDS)
        finally:
            child.kill()
    assert child.returncode == 0
    assert_same(np.load("clean.npy"), clean)


def test_a_forked_pool_works_or_says_why_not(script: Script, clean: Array) -> None:
    seen = script("""
import multiprocessing
def in_pool(start):
    with multiprocessing.get_context(start).Pool(1) as pool:
        return pool.apply(hsiclean.denoise, [cube])
before = in_pool('fork')
hsiclean.denoise(cube)
try:
    in_pool('fork')
except RuntimeError as error:
    print(error)
np.save('results.npy', [before, in_pool('spawn'), hsiclean.denoise(cube)])""")
    assert 'get_context("spawn")' in seen.stdout
    assert_same(np.load("results.npy"), np.stack([clean] * 3))


def test_nodata_for_each_band_is_used_and_several_values_are_refused(hsiclean, cube):
    holed = cube.copy()
    holed[5, 5, 3] = -1234.5
    labelled = xarray.DataArray(holed, dims=("y", "x", "band"), attrs={"nodatavals": (-1234.5,) * cube.shape[2]})
    assert hsiclean.denoise(labelled)[5, 5, 3] == -1234.5
    with pytest.raises(ValueError, match="several nodata values"):
        hsiclean.denoise(labelled.assign_attrs(missing_value=-1))
