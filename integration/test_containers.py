"""Cubes in pages, folders, variables, NumPy files and Zarr stores, and files that hold more than a cube."""
import itertools
import json
import shutil
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
from conftest import gdal, gdal_type, info, ramp, read, run, write
from scipy.io import savemat

CUBE = ramp(9, 11, 13, "uint16")
CENTRES = [900 + 25.5 * band for band in range(9)]
AXES = ("band", "row", "column")


def converted(*arguments):
    run("convert", "--overwrite", *arguments, "out.tif")
    return read("out.tif")


def notes(*arguments):
    return "\n".join(info(*arguments)["notes"] or [])


def refusal(*arguments, code=1):
    (line,) = run("convert", *arguments, "refused.tif", code=code).stderr.splitlines()
    return line


def pages(images, describe=lambda page, index: None):
    for index, image in enumerate(images):
        page = gdal.GetDriverByName("GTiff").Create("in.tif", *image.shape[::-1], 1, gdal_type(image), ["APPEND_SUBDATASET=YES"] * bool(index))
        page.GetRasterBand(1).WriteArray(image)
        describe(page, index)
        page = None


def test_pages_are_bands_and_a_thumbnail_is_told():
    pages([CUBE[0, :4, :4], *CUBE], lambda page, index: page.SetMetadataItem("TIFFTAG_IMAGEDESCRIPTION", f"{CENTRES[index - 1]} nm"))
    assert np.array_equal(converted("in.tif"), CUBE)
    assert info("out.tif")["wavelengths"] == CENTRES
    assert "more than is read: page 1 (4x4x1)" in notes("in.tif")
    assert np.array_equal(converted("in.tif", "--variable=3"), CUBE[1])
    assert np.array_equal(converted("in.tif", "--window=2,1,9,8", "--bands=9,2"), CUBE[[8, 1], 1:9, 2:11])


def test_pages_may_be_rows():
    pages(CUBE.transpose(1, 2, 0))
    assert "--axes" in notes("in.tif")
    assert np.array_equal(converted("in.tif", "--axes=row,column,band"), CUBE)


def band_folder(form, driver="GTiff", folder="in"):
    Path(folder).mkdir(parents=True)
    for index, band in enumerate(CUBE):
        write(Path(folder, form.format(n=index + 5, w=CENTRES[index])), band[None], driver)


@pytest.mark.parametrize("form, driver", [("leaf_{w}nm.tif", "GTiff"), ("s2_b{n}.png", "PNG"), ("{n}_{w}.img", "ENVI")])
def test_a_folder_of_bands_is_in_the_order_of_its_numbers(form, driver):
    band_folder(form, driver)
    for name in "in", shutil.make_archive("packed", "gztar", ".", "in"):
        assert np.array_equal(converted(name), CUBE)
        assert info("out.tif")["wavelengths"] == (CENTRES if "{w}" in form else None)


def test_tiles_and_odd_sizes_are_no_bands():
    Path("tiles").mkdir()
    for index, band in enumerate(CUBE):
        write(f"tiles/t{index}.tif", band[None], describe=lambda d: d.SetGeoTransform([13 * index, 1, 0, 50, 0, -1]))
    assert "elsewhere on the map" in refusal("tiles")
    band_folder("b{n}.tif")
    write("in/b7.tif", CUBE[:1, 1:])
    assert "b7.tif cannot be a band" in refusal("in")


def zarr(name, arrays):
    Path(name).mkdir(parents=True)
    Path(name, ".zgroup").write_text('{"zarr_format": 2}')
    for variable, (values, dimensions) in arrays.items():
        folder = Path(name, variable)
        folder.mkdir()
        layout = dict(zarr_format=2, shape=values.shape, chunks=values.shape, dtype=values.dtype.str, order="C", fill_value=0)
        (folder / ".zarray").write_text(json.dumps(layout | {"compressor": None, "filters": None}))
        (folder / ".zattrs").write_text(json.dumps({"_ARRAY_DIMENSIONS": dimensions} if dimensions else {}))
        values.tofile(folder / ".".join("0" * values.ndim))


def test_zarr_without_names_needs_axes_and_has_no_fill():
    zarr("in.zarr", {"data": (CUBE.transpose(1, 0, 2), None)})
    assert "--axes" in refusal("in.zarr")
    for name in "in.zarr", shutil.make_archive("in.zarr", "zip", "in.zarr"):
        assert np.array_equal(converted(name, "--axes=bil"), CUBE)
        assert info("out.tif")["nodata"] in (None, "")
    Path("in.zarr/data/0.0.0").write_bytes(b"cut")
    assert "in.zarr" in refusal("in.zarr", "--axes=bil")


def test_a_batch_takes_stores_and_folders_of_wavelengths_as_scenes():
    zarr("in/day/a.zarr", {"data": (CUBE.transpose(1, 2, 0), ["y", "x", "band"])})
    band_folder("leaf_{w}nm.tif", folder="in/leaf")
    band_folder("frame{n}.tif", folder="in/frames")
    run("batch", "in", "out", "--method=none", "--format=netCDF")
    for name in "out/day/a.nc", "out/leaf.nc":
        assert np.array_equal(converted(name), CUBE)
    assert len(list(Path("out/frames").glob("*.nc"))) == len(CUBE)
    before = Path("out/leaf.nc").stat().st_mtime_ns
    run("batch", "in", "out", "--method=none", "--format=netCDF")
    assert Path("out/leaf.nc").stat().st_mtime_ns == before


def test_one_variable_a_band_keeps_each_scale():
    with netCDF4.Dataset("in.nc", "w") as file:
        file.createDimension("y", 11)
        file.createDimension("x", 13)
        for quantity, index in itertools.product(("rhos", "rhot"), reversed(range(9))):
            variable = file.createVariable(f"{quantity}_{CENTRES[index]:.0f}", "u2", ("y", "x"), fill_value=0)
            variable[:] = CUBE[index] + (quantity == "rhot")
            variable.setncatts({"wave_nm": CENTRES[index], "scale_factor": index + 1.0})
    assert "rhos_* (9 bands), rhot_*" in refusal("in.nc")
    assert np.array_equal(converted("in.nc", "--variable=rhos"), CUBE)
    described = info("out.tif")
    assert (described["wavelengths"], described["scales"], described["nodata"]) == (CENTRES, list(range(1, 10)), "0")
    assert converted("in.nc", "--variable=rhos_900").shape == CUBE[0].shape


@pytest.mark.parametrize("order, dtype, layout", zip(itertools.permutations(range(3)), ("<u2", ">u2", "f4", ">f8", "i8", "i4"), "CFFCCF"))
def test_numpy_in_any_order(order, dtype, layout):
    np.save("in.npy", np.asarray(CUBE.transpose(order), dtype, layout))
    assert "--axes" in refusal("in.npy")
    assert np.array_equal(converted("in.npy", "--axes=" + ",".join(AXES[axis] for axis in order)), CUBE)


def test_npz_tells_its_axes_by_its_wavelengths():
    np.savez_compressed("in.npz", cube=CUBE.transpose(1, 2, 0), wavelength_nm=CENTRES, labels=CUBE[0], remark="text")
    assert np.array_equal(converted("in.npz"), CUBE)
    assert info("out.tif")["wavelengths"] == CENTRES and "labels [11x13]" in notes("in.npz")


def test_bad_numpy_files_get_one_line():
    np.save("whole.npy", CUBE)
    for length in 7, 40, 500:
        Path("in.npy").write_bytes(Path("whole.npy").read_bytes()[:length])
        assert "again" in refusal("in.npy", "--axes=bsq")
    np.save("in.npy", CUBE.astype(object))
    assert "save it as integers" in refusal("in.npy", "--axes=bsq")


def test_abundances_are_not_the_scene():
    savemat("in.mat", {"Y": CUBE.transpose(0, 2, 1).reshape(9, -1), "A": np.ones((11, 13, 3)), "M": np.ones((9, 3))})
    assert np.array_equal(converted("in.mat"), CUBE)
    assert "more than is read: A (11x13x3), M (9x3)" in notes("in.mat")


def test_other_layers_of_a_scene_are_told():
    with h5py.File("in.h5", "w") as file:
        file.update({"cube": CUBE, "wavelength": CENTRES, "elevation": CUBE[0]})
    assert "more than is read: elevation [11x13]" in notes("in.h5")
    assert "more than" not in notes("in.h5", "--variable=cube")


def test_pages_that_break_off_or_hold_several_cubes_are_refused():
    pages(CUBE)
    whole = Path("in.tif").read_bytes()
    Path("cut.tif").write_bytes(whole[:len(whole) * 3 // 5])
    assert "again" in refusal("cut.tif")
    Path("in.tif").unlink()
    pages(CUBE, lambda page, index: index or page.SetMetadataItem("TIFFTAG_IMAGEDESCRIPTION", "ImageJ=1.11a\nimages=9\nchannels=3\nframes=3"))
    assert "several cubes" in refusal("in.tif")
