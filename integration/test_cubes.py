"""HDF5 and netCDF cubes of no known product."""
import itertools
from pathlib import Path
from typing import Any, Optional

import h5py
import netCDF4
import numpy as np
import pytest
from conftest import gdal, info, ramp, read, run
from standins import GRID, UTM_11, Array, noisy, put, scene, wkt

CUBE = ramp(9, 11, 13)
WAVELENGTHS = np.linspace(0.4, 2, 9)
X = GRID[0] + 30 * (np.arange(13) + 0.5)
Y = GRID[3] - 30 * (np.arange(11) + 0.5)


def converted(*arguments: Any) -> Array:
    run("convert", "--overwrite", *arguments, "out.tif")
    return read("out.tif")


@pytest.mark.parametrize("order", itertools.permutations(range(3)))
def test_a_cube_as_xarray_saves_it_opens_in_any_order(order: tuple[int, ...]) -> None:
    with netCDF4.Dataset("in.nc", "w") as file:
        dims = " ".join(["wavelength", "y", "x"][axis] for axis in order)
        put(file, "data", f"time {dims}", CUBE[:, ::-1].transpose(order)[None], -1, scale_factor=0.5, add_offset=3, grid_mapping="spatial_ref")
        put(file, "wavelength", "wavelength", WAVELENGTHS, units="um")
        put(file, "fwhm", "wavelength", np.full(9, 10.0), units="nm")
        put(file, "x", "x", X)
        put(file, "y", "y", Y[::-1])
        put(file, "spatial_ref", "", np.array(0), crs_wkt=wkt(UTM_11), GeoTransform="0 30 0 0 0 -30")  # from before a crop
    assert np.array_equal(converted("in.nc"), CUBE)
    described = info("out.tif")
    assert described["transform"] == list(GRID) and "32611" in described["crs"]
    assert (described["wavelengths"], described["wavelength_units"], described["fwhm"][0]) == (list(WAVELENGTHS), "Micrometers", 0.01)
    assert (described["nodata"], described["scales"][0], described["offsets"][0]) == ("-1", 0.5, 3)
    assert np.array_equal(converted("in.nc", "--window=2,1,9,8", "--bands=9,2"), CUBE[[8, 1], 1:9, 2:11])


def classic(**coordinates: Array) -> None:
    with netCDF4.Dataset("in.nc", "w", format="NETCDF3_CLASSIC") as file:
        for name, size in zip(("band", "y", "x"), CUBE.shape):
            file.createDimension(name, size)
        for name, values in coordinates.items():
            file.createVariable(name, "f8", name)[:] = values
        file.createVariable("data", "i2", ("band", "y", "x"))[:] = CUBE


def test_rows_stay_as_stored_without_map_coordinates() -> None:
    for coordinates in {}, {"y": np.arange(11), "x": np.arange(13)}:
        classic(**coordinates)
        for name in "in.nc", 'NETCDF:"in.nc":data':
            assert np.array_equal(converted(name), CUBE)
        described = info("in.nc")
        assert described["transform"] is None and described["wavelengths"] is None


@pytest.mark.parametrize("form, bands", [("NETCDF3_CLASSIC", 9), ("NETCDF3_CLASSIC", None), ("NETCDF3_64BIT_OFFSET", None), ("NETCDF3_64BIT_DATA", 9)])
def test_a_classic_file_is_read_to_its_last_sample_or_refused(form: str, bands: Optional[int]) -> None:
    with netCDF4.Dataset("in.nc", "w", format=form) as file:
        file.title = "Odd"
        for name, size in ("band", bands), ("y", 11), ("x", 13):
            file.createDimension(name, size)
        file.createVariable("signed", "i1", ("band", "y", "x"))[:] = CUBE % 100 - 50
        unsigned = file.createVariable("unsigned", "i2", ("band", "y", "x"), fill_value=-1)
        unsigned[:] = -1 - CUBE
        unsigned._Unsigned = "true"
    assert np.array_equal(converted("in.nc", "--variable=signed"), CUBE % 100 - 50)
    assert np.array_equal(converted("in.nc", "--variable=unsigned"), 65535 - CUBE.astype(int))
    assert info("out.tif")["nodata"] == "65535"
    Path("in.nc").write_bytes(Path("in.nc").read_bytes()[:-4])
    assert "shorter" in run("info", "in.nc", code=1).stderr


def test_a_projection_given_by_its_cf_parameters() -> None:
    with netCDF4.Dataset("in.nc", "w") as file:
        put(file, "data", "band y x", CUBE[:, :, ::-1], grid_mapping="mapping")
        put(file, "x", "x", X[::-1], units="m", standard_name="projection_x_coordinate")
        put(file, "y", "y", Y, units="m", standard_name="projection_y_coordinate")
        put(file, "mapping", "", np.array(0), grid_mapping_name="transverse_mercator", longitude_of_central_meridian=-117.0, false_easting=500000.0,
            false_northing=0.0, latitude_of_projection_origin=0.0, scale_factor_at_central_meridian=0.9996)
    assert np.array_equal(converted("in.nc"), CUBE)
    assert gdal.Warp("", "out.tif", format="MEM", dstSRS=f"EPSG:{UTM_11}").GetGeoTransform() == pytest.approx(GRID, abs=0.01)


def test_wavelengths_and_coordinates_outweigh_letters() -> None:
    with netCDF4.Dataset("in.nc", "w") as file:
        put(file, "data", "b a c", CUBE[:, ::-1].transpose(2, 0, 1), crs="EPSG:32611", ancillary_variables="error")
        put(file, "error", "b a c", CUBE.transpose(2, 0, 1))
        put(file, "wavelength", "a", WAVELENGTHS, bounds="edges")
        put(file, "edges", "a sides", WAVELENGTHS[:, None] + [-0.125, 0.125])
        put(file, "x", "b", X)
        put(file, "c", "c", Y[::-1], axis="Y")
    assert np.array_equal(converted("in.nc"), CUBE)
    described = info("out.tif")
    assert described["transform"] == list(GRID) and "32611" in described["crs"] and described["fwhm"] == pytest.approx([0.25] * 9)


def test_pixel_numbers_beside_an_empty_grid_mapping_are_no_map() -> None:
    with netCDF4.Dataset("in.nc", "w") as file:
        put(file, "data", "band y x", CUBE, grid_mapping="spatial_ref")
        put(file, "band", "band", 1000 * WAVELENGTHS)
        put(file, "x", "x", np.arange(13) + 0.5)
        put(file, "y", "y", np.arange(11) + 0.5)
        put(file, "spatial_ref", "", np.array(0), GeoTransform="0 1 0 0 0 1")
    assert np.array_equal(converted("in.nc"), CUBE)
    described = info("in.nc")
    assert described["transform"] is None and described["wavelengths"][0] == 400 and "for wavelengths" in described["notes"][0]


def test_positions_win_over_a_grid_that_the_cube_does_not_name() -> None:
    with netCDF4.Dataset("in.nc", "w") as file:
        put(file, "data", "band line sample", CUBE)
        for name, values in zip(("north", "east"), np.mgrid[:11, :13] / 100):
            put(file, name, "line sample", values, units=f"degrees_{name}")
        put(file, "transverse_mercator", "", np.array(0), spatial_ref=wkt(UTM_11), GeoTransform="0 30 0 0 0 -30")
    described = info("in.nc")
    assert described["transform"] is None and described["has_geolocation"]


def test_longitudes_may_cross_the_antimeridian() -> None:
    with netCDF4.Dataset("in.nc", "w") as file:
        put(file, "data", "band lat lon", CUBE)
        put(file, "lat", "lat", 10.5 - np.arange(11))
        put(file, "lon", "lon", (355.5 + np.arange(13)) % 360 - 180)
    assert info("in.nc")["transform"] == [175, 1, 0, 11, 0, -1]


def test_only_cf_scale_factors_are_taken() -> None:
    with h5py.File("in.h5", "w") as file:
        file.create_dataset("cf", data=CUBE).attrs["scale_factor"] = WAVELENGTHS
        file.create_dataset("other", data=CUBE).attrs["Scale_Factor"] = 10000
        file["wavelength"] = WAVELENGTHS[None]
    assert info("in.h5", "--variable=cf")["scales"] == list(WAVELENGTHS)
    described = info("in.h5", "--variable=other")
    assert set(described["scales"] or [1]) == {1} and "divisor" in described["notes"][0]


def test_a_missing_filter_is_named() -> None:
    with h5py.File("in.h5", "w") as file:
        file.create_dataset("cube", data=CUBE * 0, compression="lzf")
    assert "LZF" in run("convert", "in.h5", "out.tif", "--axes=b,r,c", code=1).stderr


@pytest.mark.parametrize("kind, name", [("f2", "in.h5"), (">i2", 'HDF5:"in.h5"://scene/cube')])
def test_the_length_of_the_wavelengths_tells_the_bands(kind: str, name: str) -> None:
    with h5py.File("in.h5", "w") as file:
        file["scene/cube"] = CUBE.transpose(1, 0, 2).astype(kind)
        file["meta/Wavelength"] = WAVELENGTHS
    assert np.array_equal(converted(name), CUBE)


def test_doubt_is_refused_and_axes_settle_it() -> None:
    square = ramp(9, 9, 13)
    with h5py.File("in.h5", "w") as file:
        file["cube"] = square.transpose(2, 1, 0)
        file["wavelength"] = WAVELENGTHS
    assert "--axes" in run("info", "in.h5", code=1).stderr
    assert np.array_equal(converted("in.h5", "--axes", "column,row,band"), square)
    assert "--axes column,row,band" in info("out.tif")["keys"]["hsiclean_settings"]
    assert "once each" in run("info", "in.h5", "--axes", "band,band,row", code=2).stderr
    assert "leave it out" in run("info", "out.tif", "--axes", "bip", code=2).stderr
    with h5py.File("in.h5", "a") as file:
        file["cube"].dims[0].label = "x"
        file["cube"].dims[2].label = "band"
    assert np.array_equal(converted("in.h5"), square)


def test_odd_names_and_attributes() -> None:
    name = 'Überflug 1: "a" #2.h5'
    with h5py.File(name, "w") as file:
        file.attrs.update({"history": "one\nbands = 1\n{", "flag": True, "nothing": h5py.Empty("f"), "names": np.array([b"a", b"bc"])})
        file.create_dataset("a cube", data=CUBE.astype("f4"), maxshape=(None, None, 13)).attrs["wavelength"] = WAVELENGTHS
        file["table"] = np.zeros(3, [("a", "f4"), ("b", "S4")])
        file["lost"] = h5py.SoftLink("/nowhere")
    run("convert", name, "out.img")
    assert np.array_equal(read("out.img"), CUBE)


def with_coordinates(x: Array, y: Array, units: str, code: Optional[int] = None, has_positions: bool = False) -> None:
    with netCDF4.Dataset("in.nc", "w") as file:
        put(file, "data", "band y x", CUBE, grid_mapping="crs")
        put(file, "x", "x", x, units=units)
        put(file, "y", "y", y, units=units)
        if code:
            put(file, "crs", "", np.array(0), crs_wkt=wkt(code))
        if has_positions:
            for name, values in zip(("lat", "lon"), np.mgrid[:11, :13] / 100):
                put(file, name, "y x", values)


def test_positions_win_over_coordinates_without_a_crs() -> None:
    for x, y, units, code in (X - X[0], Y[0] - Y, "m", None), (X, Y, "", None), (X, Y, "m", 4326):
        with_coordinates(x, y, units, code, has_positions=True)
        assert np.array_equal(converted("in.nc"), CUBE)
        assert info("out.tif")["transform"] is None
        assert np.array_equal(read("out.tif.geoloc")[::-1], np.mgrid[:11, :13] / 100)
    with_coordinates(X, Y, "m", UTM_11, has_positions=True)
    assert info("in.nc")["transform"] == list(GRID)


def test_axes_that_contradict_the_file_are_told_or_refused() -> None:
    with_coordinates(X, Y, "m", UTM_11)
    assert info("in.nc", "--axes=bsq")["transform"] == list(GRID)
    for order in "row,column,band", "band,column,row":
        described = info("in.nc", "--axes", order)
        assert described["transform"] is None and "contradicts" in described["notes"][0]
    with netCDF4.Dataset("in.nc", "a") as file:
        put(file, "wavelength", "band", WAVELENGTHS)
    assert "are band,row,column; leave out --axes" in run("info", "in.nc", "--axes=bip", code=2).stderr


def test_axes_of_length_one_may_be_named() -> None:
    with h5py.File("in.h5", "w") as file:
        file["cube"] = CUBE[None]
    for order in "time,band,row,column", "band,row,column":
        assert np.array_equal(converted("in.h5", "--axes", order), CUBE)
    assert "length 1" in run("info", "in.h5", "--axes=band,time,row,column", code=2).stderr


@pytest.mark.parametrize("units, code, factor", [
    ("m", 2227, 3937 / 1200), ("km", 2227, 3937 / 1.2), ("ft", 2227, 1), ("US_survey_foot", 2227, 1),
    ("US_survey_foot", UTM_11, 1200 / 3937), ("feet", UTM_11, 0.3048), ("km", UTM_11, 1000)])
def test_coordinates_are_converted_to_the_unit_of_the_crs(units: str, code: int, factor: float) -> None:
    with_coordinates(X, Y, units, code)
    described = info("in.nc")
    assert described["transform"] == pytest.approx(np.multiply(GRID, factor), rel=1e-9)
    assert ("guessed international feet" in str(described["notes"])) == (units == "feet")


@pytest.mark.parametrize("kind", ["i2", "f4"])
def test_every_fill_value_stays_missing_and_out_of_the_fit(kind: str) -> None:
    stored = noisy(scene()).astype(kind)
    stored[:, :, :3] = -9999
    for name, second in ("one", -9999), ("two", -8888):
        stored[7, 9:12, 9] = stored[:, 20, 20] = second
        with netCDF4.Dataset(f"{name}.nc", "w") as file:
            put(file, "data", "band y x", stored, -9999, missing_value=np.array(second, kind))
        run("denoise", f"{name}.nc", f"{name}.tif")
    assert np.array_equal(read("two.tif"), read("one.tif"))
    assert np.array_equal(read("two.tif") == -9999, stored <= -8888)
    assert np.array_equal(converted("two.nc", "--nodata=-8888"), stored)


@pytest.mark.parametrize("kind", ["i8", "u8"])
def test_a_fill_of_64_bits_is_declared_exactly(kind: str) -> None:
    fill = netCDF4.default_fillvals[kind]
    stored = CUBE.astype(kind)
    stored[:, :, :3] = fill
    with netCDF4.Dataset("in.nc", "w") as file:
        put(file, "data", "band y x", stored, fill)
    assert np.array_equal(converted("in.nc"), stored)
    output = gdal.Open("out.tif")
    assert output.GetRasterBand(1).GetNoDataValue() == fill


def test_uneven_latitudes_that_rise_turn_the_image() -> None:
    rising = 45 + np.arange(11) ** 1.3 / 100
    for latitudes, is_turned in (rising, True), (rising[::-1], False), (np.roll(rising, -3)[::-1], False):
        with netCDF4.Dataset("in.nc", "w") as file:
            put(file, "data", "band lat lon", CUBE)
            put(file, "lat", "lat", latitudes)
            put(file, "lon", "lon", 20 + np.arange(13) / 100)
        assert np.array_equal(converted("in.nc"), CUBE[:, ::-1] if is_turned else CUBE)
        described = info("in.nc")
        assert described["transform"] is None and ("turned over" in str(described["notes"])) == is_turned
