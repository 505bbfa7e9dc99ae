"""The uncertainty and the flags, as GDAL, Spectral Python and xarray read them."""
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import spectral
import xarray
from conftest import read, run, write
from osgeo import gdal

MEANINGS = "impulse dead_detector known_defect clipped fallback passed_through"


@pytest.fixture
def scaled(demo):
    """The demo's scene as floats from 0 to 1, with a scale and an offset."""
    gdal.Translate("in.tif", str(demo / "noisy.tif"), options="-srcwin 0 0 64 64 -ot Float32 -scale 0 10000 0 1 -a_scale 2 -a_offset 7")
    return "in.tif"


def test_the_uncertainty_has_the_outputs_scale_and_its_rounding(scaled):
    run("denoise", scaled, "float.tif", "--uncertainty=float-sigma.tif")
    run("denoise", scaled, "int.tif", "--type=Int16", "--uncertainty=int-sigma.tif")
    physical = {}
    for kind in "float", "int":
        output, sigma = gdal.Open(f"{kind}.tif"), gdal.Open(f"{kind}-sigma.tif")
        own, band = output.GetRasterBand(3), sigma.GetRasterBand(3)
        assert (band.GetScale(), band.GetOffset(), band.GetMetadata()) == (own.GetScale(), 0, own.GetMetadata())
        assert sigma.GetGeoTransform() == output.GetGeoTransform()
        physical[kind] = sigma.ReadAsArray() * band.GetScale()
        step = band.GetScale()
    assert np.allclose(physical["int"] ** 2, physical["float"] ** 2 + step**2 / 12, rtol=1e-4)


def test_flags_carry_their_meanings_in_every_format(scaled):
    for name in "flags.tif", "flags.bil", "flags.nc":
        run("denoise", scaled, "out.tif", "--overwrite", "--flags", name)
    dataset = gdal.Open("flags.tif")
    assert dataset.GetMetadataItem("flag_meanings") == MEANINGS
    assert dataset.GetRasterBand(1).GetScale() in (1, None) and dataset.GetRasterBand(1).GetNoDataValue() == 255
    assert spectral.envi.read_envi_header("flags.hdr")["flag masks"] == ["1", "2", "4", "8", "16", "32"]
    flags = xarray.open_dataset("flags.nc", mask_and_scale=False).cube
    assert flags.flag_meanings == MEANINGS and flags.flag_masks.tolist() == [1, 2, 4, 8, 16, 32]
    assert flags.flag_masks.dtype == flags.dtype == "uint8"
    assert np.array_equal(flags, read("flags.tif")) and (flags & 1).any()


def test_a_batch_publishes_and_records_both(scaled):
    Path("in").mkdir()
    shutil.move(scaled, "in/a.tif")
    run("batch", "in", "out", "--uncertainty=sigma.tif", "--flags=flags.bsq")
    record = json.loads(next(Path("out").glob("a.*.json")).read_text())
    assert {"a.tif", "a.sigma.tif", "a.flags.bsq", "a.flags.hdr"} <= {file["name"] for file in record["files"]}
    assert read("out/a.sigma.tif").min() > 0


def test_a_layer_that_cannot_be_written_leaves_no_output(scaled):
    Path("sigma.tif").write_text("someone's")
    assert "sigma.tif" in run("denoise", scaled, "out.tif", "--uncertainty=sigma.tif", code=1).stderr
    assert "two outputs" in run("denoise", scaled, "out.tif", "--uncertainty=a.tif", "--flags=a.tif", code=2).stderr
    assert sorted(path.name for path in Path().iterdir()) == ["in.tif", "sigma.tif"]


def test_a_layer_is_no_scene(scaled):
    run("denoise", scaled, "out.tif", "--uncertainty=sigma.tif")
    assert "no scene" in run("denoise", "sigma.tif", "again.tif").stderr
    assert np.array_equal(read("again.tif"), read("sigma.tif"))


def test_a_sample_that_the_type_clamps_is_flagged_and_uncertain(scaled):
    write("signed.tif", 10000 * read(scaled) - 1500)
    run("denoise", "signed.tif", "float.tif")
    run("denoise", "signed.tif", "out.tif", "--type=UInt16", "--uncertainty=sigma.tif", "--flags=flags.tif")
    wanted = read("float.tif")
    clamped = wanted < -1
    assert clamped.any() and (read("flags.tif")[clamped] & 8).all()
    assert (read("sigma.tif")[clamped] >= -wanted[clamped] - 1).all()


def test_the_middle_of_a_wide_defect_stays_as_read_and_is_told(scaled):
    cube, marks = read(scaled), np.zeros((1, 64, 64), "u1")
    marks[:, 10:40, 10:40] = 1
    cube[:, 10:40, 10:40] = np.random.default_rng(0).random((len(cube), 30, 30))
    done = run("denoise", write("broken.tif", cube), "out.tif", "--defects", write("marks.tif", marks), "--flags=flags.tif")
    assert f"{14 * 14 * len(cube)} samples of those to repair" in done.stderr
    assert np.array_equal(read("out.tif")[:, 18:32, 18:32], cube[:, 18:32, 18:32])
    assert (read("flags.tif")[:, 18:32, 18:32] == 4 | 32).all() and (read("flags.tif")[:, 10:18, 10:40] & 36 == 4).all()


def test_a_calibrations_errors_are_in_the_uncertainty(scaled):
    shape = len(read(scaled)), 64
    sound = {"hsiclean_calibration": 1, "gain": np.ones(shape), "offset": np.zeros(shape)}
    np.savez("exact.npz", **sound)
    np.savez("rough.npz", offset_error=np.full(shape[0], 0.01), **sound)
    for name in "exact", "rough":
        run("denoise", scaled, f"{name}.tif", f"--calibration={name}.npz", f"--uncertainty={name}-sigma.tif")
    assert np.allclose(read("rough-sigma.tif") ** 2, read("exact-sigma.tif") ** 2 + 0.01**2, rtol=1e-4)
