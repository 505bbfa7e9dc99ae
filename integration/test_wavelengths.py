"""Wavelengths in the less usual places, and bands that are chosen by them."""
import json
from pathlib import Path

import numpy as np
import pytest
from conftest import gdal, info, ramp, read, run, write

CUBE = ramp(8)
CENTRES = [450.5 + 50 * band for band in range(8)]


def tagged(of_file=None, of_band=lambda centre: {}):
    def describe(dataset):
        dataset.SetMetadata(of_file or {})
        for index, centre in enumerate(CENTRES):
            dataset.GetRasterBand(index + 1).SetMetadata(of_band(centre))
    return write("in.tif", CUBE, describe=describe)


@pytest.mark.parametrize("tags", [
    dict(of_file={"wavelengths": json.dumps(CENTRES), "wavelength_units": "nm"}),
    dict(of_file={"NC_GLOBAL#Band_Centers_nm": " ".join(map(str, CENTRES))}),
    dict(of_file={"bands#units": "nm"}, of_band=lambda centre: {"NETCDF_DIM_bands": str(centre)}),
    dict(of_band=lambda centre: {"DIM_wavelength_VALUE": str(centre), "DIM_wavelength_UNIT": "nm"}),
    dict(of_band=lambda centre: {"WAVELENGTH": f"{centre} nm"}),
    dict(of_band=lambda centre: {"central_wavelength": f"{centre}nm"}),
])
def test_wavelengths_in_tags_follow_the_bands(tags):
    run("convert", tagged(**tags), "out.tif", "--bands=500-610nm,0.8um")
    described = info("out.tif")
    assert described["wavelengths"] == [500.5, 550.5, 600.5, 800.5] and described["wavelength_units"] in ("nm", "Nanometers")
    assert np.array_equal(read("out.tif"), CUBE[[1, 2, 3, 7]])


def test_any_list_follows_the_bands():
    tags = {"gain": str(list(range(8))), "dark": "1 2 3 4 5 6 7 8", "title": "a b c d e f g h", "NETCDF_DIM_z_DEF": "{8,6}"}
    run("convert", tagged(tags), "out.tif", "--bands=2,8")
    kept = gdal.Open("out.tif").GetMetadata()
    assert [kept[key] for key in tags] == ["[1, 7]", "2 8", tags["title"], "{2, 6}"]


def test_a_list_of_another_length_and_a_time_axis_give_no_wavelengths():
    described = info(tagged({"wavelength": "{400, 500}", "time#units": "days"}, lambda centre: {"NETCDF_DIM_time": str(centre)}))
    assert described["wavelengths"] is None and "2 items for 8 bands" in str(described["notes"])
    assert "no wavelengths" in run("convert", "in.tif", "out.tif", "--bands=400-500nm", code=2).stderr


def test_a_pds3_label():
    CUBE.astype("<i2").tofile("in.img")
    Path("in.lbl").write_text(
        'PDS_VERSION_ID = PDS3\nRECORD_TYPE = FIXED_LENGTH\nRECORD_BYTES = 18\n^IMAGE = "in.img"\nOBJECT = IMAGE\nLINES = 7\nLINE_SAMPLES = 9\n'
        "BANDS = 8\nSAMPLE_TYPE = LSB_INTEGER\nSAMPLE_BITS = 16\nBAND_STORAGE_TYPE = BAND_SEQUENTIAL\nGROUP = BAND_BIN\n"
        f"BAND_BIN_CENTER = {tuple(CENTRES)}\nBAND_BIN_UNIT = NANOMETER\nEND_GROUP = BAND_BIN\nEND_OBJECT = IMAGE\nEND\n")
    assert info("in.img")["wavelengths"] == CENTRES


@pytest.mark.parametrize("output", ["out.tif", "out.bsq", "out.nc"])
def test_wavenumbers_stay_wavenumbers(output):
    Path("axis.csv").write_text("k (1/cm)\n" + "\n".join(map(str, CENTRES)))
    run("convert", tagged(), output, "--wavelengths=axis.csv", "--bands=500-610cm-1")
    described = info(output)
    assert (described["wavelengths"], described["wavelength_units"]) == (CENTRES[1:4], "Wavenumber")
