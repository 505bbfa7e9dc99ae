"""denoise_file, info, open and the program behind them."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

import hsiclean
import numpy as np
import pytest
from conftest import BANDS, COLUMNS, LOSSY, ROWS, WAVELENGTHS, assert_same, command, envi, stored, summary_of

MAP = ["UTM", 1, 1, 380000, 5820000, 30, 30, 33, "North", "WGS-84"]
GOOD = (np.arange(BANDS) != 7).astype(int)


@pytest.fixture
def product(cube):
    counts = np.rint(10000 * cube).astype(np.int16)
    counts[:2, :3] = -9999
    envi("product", counts, wavelength=WAVELENGTHS, wavelength_units="Nanometers", fwhm=[9] * BANDS, bbl=GOOD, map_info=MAP,
         data_ignore_value=-9999, data_gain_values=[1e-4] * BANDS, sensor_type="Made up")
    return counts


def test_the_version_is_the_commands():
    assert command("--version").splitlines()[0] == f"hsiclean {hsiclean.__version__}"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("options, flags", [
    ({"bands": range(3, 19), "window": (2, 4, 40, 36), "strength": 0.5, "type": "Float32", "repair_only": False, "rank": None},
     "--bands=3-18 --window=2,4,40,36 --strength=0.5 --type=Float32"),
    ({"bands": "620-750nm", "drop_bad_bands": True, "find_fill": False, "method": "srlrtr", "iterations": 2, "normalize": False},
     "--bands=620-750nm --drop-bad-bands --nodata=none --method=srlrtr --iterations=2 --normalize=none"),
])
def test_denoise_file_gives_the_commands_file_and_summary(product, options, flags):
    steps = []
    summary = hsiclean.denoise_file(Path("product.hdr"), "-a b.bip", progress=steps.append, **options)
    expected = summary_of("denoise", "product.hdr", "expected.bip", *flags.split())
    assert Path("-a b.bip").read_bytes() == Path("expected.bip").read_bytes()
    assert (summary.settings, summary.rank) == (expected["settings"], expected["rank"])
    assert [band + 1 for band in summary.skipped] == [skipped["band"] for skipped in expected["skipped"]]
    assert steps == sorted(steps) and steps[-1] == 1 and len(steps) > 2


def test_every_flag_of_the_command_has_a_keyword():
    from hsiclean import _options
    renamed = {"oo": "open_options", "co": "creation_options"}
    own = {"progress", "quiet", "json", "save", "help"}
    for name, options in ("denoise", _options.FileOptions), ("info", _options.InfoOptions), ("measure", _options.MeasureOptions):
        flags = [line.split()[0].strip("-,") for line in command(name, "--help").splitlines() if line.startswith("   --")]
        assert len(flags) > 10
        assert {renamed.get(flag, flag.replace("-", "_")) for flag in flags} - own <= options.__annotations__.keys()


def test_the_commands_notes_and_warnings_are_warnings(cube):
    bordered = cube.copy()
    bordered[:, :8] = -9999
    with pytest.warns(UserWarning) as heard:
        hsiclean.denoise_file(envi("in", bordered), "out.tif", creation_options={"COMPRESS": "NONE"}, **LOSSY)
    said = {warning.category: str(warning.message) for warning in reversed(heard.list)}
    assert "find_fill=False" in said[hsiclean.NoteWarning] and "signal may be lost" in said[hsiclean.QualityWarning]
    assert {warning.filename for warning in heard} == {__file__}


@pytest.mark.parametrize("source, options, exception, words", [
    ("no--such.tif", {}, FileNotFoundError, "no--such.tif"),
    ("product.hdr", {"residual": "taken.tif"}, FileExistsError, "overwrite=True"),
    ("product.hdr", {"memory": 1000}, MemoryError, r"memory=\d+ \* 2\*\*20"),
    ("product.hdr", {"tile": 3}, ValueError, "8 pixels or more"),
    ("product.hdr", {"window": (1, 2)}, ValueError, "give 4"),
    ("product.hdr", {"ovewrite": True}, TypeError, "did you mean overwrite"),
    ("product.hdr", {"mask": np.zeros((9, 9))}, TypeError, "give text or a path"),
    ("taken.tif", {}, RuntimeError, "taken.tif"),
])
def test_a_failure_is_an_exception_of_its_kind(product, source, options, exception, words):
    Path("taken.tif").write_text("no raster")
    with pytest.raises(exception, match=words):
        hsiclean.denoise_file(source, "out.tif", **options)
    assert not Path("out.tif").exists()


def test_a_progress_function_stops_the_run_and_no_file_is_left(product):
    def stop(done):
        if done > 0.1:
            raise KeyboardInterrupt

    before = set(os.listdir())
    with pytest.raises(KeyboardInterrupt):
        hsiclean.denoise_file("product.hdr", "out.tif", method="srlrtr", iterations=10_000, tolerance=0, beta_growth=1, progress=stop)
    assert set(os.listdir()) == before


def test_info(product):
    found = hsiclean.info("product.hdr", window=(1, 0, 10, 20))
    assert (found.format, found.columns, found.rows, found.bands, found.type, found.nodata) == ("ENVI", 10, 20, BANDS, "Int16", -9999)
    assert found.transform == (380030, 30, 0, 5820000, 0, -30) and "32633" in found.crs and found.skipped == {7: "bbl"}
    np.testing.assert_array_equal(found.wavelengths, WAVELENGTHS)


def test_open_gives_the_values_wavelengths_and_grid(product):
    opened = hsiclean.open("product.hdr")
    expected = np.where(product == -9999, np.nan, product * 1e-4).astype(np.float32)
    assert_same(opened.transpose("y", "x", "band").values, expected)
    np.testing.assert_array_equal(opened.wavelength, WAVELENGTHS)
    np.testing.assert_array_equal(opened.good_wavelengths, GOOD)
    np.testing.assert_array_equal(opened.x, 380015 + 30 * np.arange(COLUMNS))
    np.testing.assert_array_equal(opened.y, 5819985 - 30 * np.arange(ROWS))
    assert opened.wavelength.units == "nm" and opened.spatial_ref.crs_wkt == hsiclean.info("product.hdr").wkt and opened.sensor_type == "Made up"


def test_open_shows_the_files_own_record(product, cube):
    def record(name):
        return {key: text for key, text in hsiclean.open(name, bands=iter(range(2, 9))).attrs.items() if key.startswith("hsiclean")}

    assert record("product.hdr") == {}
    summary = hsiclean.denoise_file("product.hdr", "clean.tif", repair_only=True)
    assert record("clean.tif") == {"hsiclean_version": hsiclean.__version__, "hsiclean_settings": summary.settings}
    old = {"hsiclean_version": "0.1.0", "hsiclean_settings": "--method none", "hsiclean_history": "--method srlrtr"}
    assert record(envi("old", cube, **old)) == old


@pytest.mark.parametrize("units, shared", [(["W m-2 sr-1 µm-1"] * BANDS, "W m-2 sr-1 µm-1"), (["K"] + ["W"] * (BANDS - 1), None)])
def test_open_gives_the_unit_that_the_bands_share(cube, units, shared):
    command("convert", envi("in", cube, band_data_units=units), "in.tif")
    assert hsiclean.open("in.tif").attrs.get("units") == shared


def test_what_is_opened_and_denoised_is_the_commands_result_and_can_be_saved(product):
    import xarray
    result = hsiclean.denoise(hsiclean.open("product.hdr", mask_and_scale=False))
    command("denoise", "product.hdr", "expected.bip")
    assert_same(result.transpose("y", "x", "band").values, stored("expected.bip", product))
    result.to_netcdf("saved.nc")
    with xarray.open_dataarray("saved.nc") as saved:
        np.testing.assert_allclose(saved, hsiclean.open("expected.bip"), rtol=1e-6)


def test_without_its_own_program_the_package_takes_the_paths_but_never_its_console_script(tmp_path):
    package = Path(hsiclean.__file__).parent
    shutil.copytree(package, "hsiclean", ignore=shutil.ignore_patterns("_bin", "lib*"))
    script = tmp_path / "scripts" / "hsiclean"
    script.parent.mkdir()
    script.write_text(f"#!{sys.executable}\nfrom hsiclean.__main__ import main\nmain()\n")
    script.chmod(0o755)

    def version(*folders):
        environment = os.environ | {"PATH": os.pathsep.join(map(str, folders)), "PYTHONPATH": str(tmp_path)}
        return subprocess.run([script, "--version"], env=environment, capture_output=True, text=True, timeout=60)

    assert hsiclean.__version__ in version(script.parent, package / "_bin").stdout
    assert "install the wheel" in version(script.parent).stderr
