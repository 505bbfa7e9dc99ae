"""The uncertainty and the flags, as GDAL, Spectral Python and xarray read them."""
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import spectral
import xarray
from conftest import read, run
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
