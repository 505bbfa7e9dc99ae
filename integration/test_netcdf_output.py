"""What xarray, GDAL and hsiclean itself find in the netCDF that it writes."""
import numpy as np
import pytest
import xarray
from conftest import gdal, info, ramp, read, run, write
from standins import GRID, UTM_11, wkt

CUBE = ramp(4, 300, 13)
CENTRES = [450.0, 550.0, 650.0, 750.0]
SAME = "wavelengths fwhm wavelength_units scales offsets nodata type transform crs".split()


def source(transform=GRID, crs=UTM_11, centres=CENTRES, scales=(0.5,) * 4):
    def describe(dataset):
        if transform:
            dataset.SetGeoTransform(transform)
        if crs:
            dataset.SetProjection(wkt(crs))
        dataset.SetMetadata({"sensor_type": "Ours", "odd/name": "é"})
        for index, centre in enumerate(centres):
            band = dataset.GetRasterBand(index + 1)
            band.SetMetadata({"wavelength": str(centre), "wavelength_units": "Nanometers", "fwhm": "9", "bbl": str(int(index != 2))})
            band.SetDescription(f"channel {index}")
            band.SetNoDataValue(5)
            band.SetScale(scales[index])
    return write("in.tif", CUBE, describe=describe)


def test_xarray_finds_wavelengths_grid_and_fill():
    run("convert", source(), "out.nc")
    with xarray.open_dataset("out.nc") as file:
        (cube,) = file.data_vars.values()
        assert cube.dims == ("wavelength", "y", "x") and list(cube.wavelength) == CENTRES and cube.wavelength.units == "nm"
        assert np.array_equal(cube, np.where(CUBE == 5, np.nan, CUBE / 2), equal_nan=True)
        assert (cube.x[0], cube.y[0]) == (GRID[0] + 15, GRID[3] - 15) and list(cube.good_wavelengths) == [1, 1, 0, 1]
        assert cube[cube.grid_mapping].grid_mapping_name == "transverse_mercator" and file.sensor_type == "Ours"
        file.isel(x=slice(2, None), wavelength=[1, 3]).to_netcdf("cut.nc")
    described = info("cut.nc")
    assert described["wavelengths"] == [550, 750] and described["transform"][0] == GRID[0] + 60


@pytest.mark.parametrize("transform, crs", [(GRID, UTM_11), ((10, 0.001, 0, 50, 0, -0.001), 4326), (GRID, 2227), (GRID, None), (None, None)])
def test_gdal_shows_it_upright_and_in_place(transform, crs):
    run("convert", source(transform, crs), "out.nc")
    assert np.array_equal(read("out.nc"), CUBE)
    if crs:
        ours = gdal.Open("out.nc")
        assert np.allclose(ours.GetGeoTransform(), transform) and ours.GetSpatialRef().GetAuthorityCode(None) == str(crs)


@pytest.mark.parametrize("options", [
    {}, dict(transform=None, crs=None), dict(crs=None), dict(crs=2227), dict(transform=(5e5, 3, 4, 4e6, 4, -3)),
    dict(centres=[450.0, 950.0, 940.0, 1000.0], scales=(1, 2, 3, 4)),
])
def test_nothing_is_lost_on_the_way_back(options):
    run("convert", source(**options), "out.nc")
    run("convert", "out.nc", "back.tif")
    before, after = info("in.tif"), info("back.tif")
    assert [after[key] for key in SAME] == [before[key] for key in SAME] and np.array_equal(read("back.tif"), CUBE)
    back = gdal.Open("back.tif")
    assert back.GetRasterBand(2).GetDescription() == "channel 1" and back.GetMetadata()["sensor_type"] == "Ours"


def test_a_swath_keeps_its_positions():
    row, column = np.indices(CUBE.shape[1:])
    positions = {"lat": (("line", "pixel"), 40 - row / 100 + column / 500), "lon": (("line", "pixel"), 9 + column / 100 + row / 500)}
    xarray.Dataset({"data": (("band", "line", "pixel"), CUBE)}, positions).to_netcdf("in.nc")
    run("convert", "in.nc", "out.nc", "--window=1,2,10,200")
    with xarray.open_dataset("out.nc") as file:
        assert np.array_equal(file.cube.lat, positions["lat"][1][2:202, 1:11]) and np.array_equal(file.cube, CUBE[:, 2:202, 1:11])
    run("convert", "out.nc", "back.tif")
    assert np.array_equal(read("back.tif.geoloc")[0], positions["lon"][1][2:202, 1:11])


def test_scales_and_names_follow_a_selection_in_xarray():
    run("convert", source(scales=(1, 2, 3, 4)), "out.nc")
    with xarray.open_dataset("out.nc") as file:
        file.isel(wavelength=[3, 2, 0]).to_netcdf("picked.nc")
    run("convert", "picked.nc", "back.tif")
    assert info("back.tif")["scales"] == [4, 3, 1] and gdal.Open("back.tif").GetRasterBand(1).GetDescription() == "channel 3"
