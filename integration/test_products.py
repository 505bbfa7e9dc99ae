"""MAT files, HDF4, netCDF, VRT and zips, as scipy, h5py and GDAL write them."""
import zipfile
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.io
from conftest import info, ramp, read, run, write
from osgeo import gdal

CUBE = ramp()
AS_MATLAB = CUBE.transpose(1, 2, 0)
BANDS_BY_PIXELS = AS_MATLAB.reshape(63, 5, order="F").T


def save_mat(version, **arrays):
    if version != "7.3":
        return scipy.io.savemat("in.mat", arrays, do_compression=version == "7")
    with h5py.File("in.mat", "w", userblock_size=512) as file:
        for name, value in arrays.items():
            for path, array in ({f"{name}/{k}": v for k, v in value.items()} if isinstance(value, dict) else {name: value}).items():
                file.create_dataset(path, data=np.atleast_2d(array).T, compression="gzip")
    with open("in.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def converted(*args):
    run("convert", *args, "out.tif", "--overwrite")
    return read("out.tif")


@pytest.mark.parametrize("version", ["6", "7", "7.3"])
class TestMAT:
    @pytest.mark.parametrize("dtype", ["uint8", "int8", "uint16", "int32", "float32", "float64"])
    def test_the_only_cube_is_the_right_way_up(self, version, dtype):
        save_mat(version, scene=AS_MATLAB.astype(dtype), labels=np.ones((7, 9)), wavelength=np.arange(400.0, 900, 100))
        assert np.array_equal(converted("in.mat"), CUBE.astype(dtype))
        output = gdal.Open("out.tif")
        assert [float(output.GetRasterBand(band + 1).GetMetadataItem("wavelength")) for band in range(5)] == [400, 500, 600, 700, 800]

    def test_several_cubes_are_listed(self, version):
        save_mat(version, first=AS_MATLAB, data={"second": AS_MATLAB * 2})
        message = run("info", "in.mat", code=1).stderr
        assert "first (7x9x5)" in message and "data.second (7x9x5)" in message and "--variable" in message
        assert np.array_equal(converted("in.mat", "--variable", "data.second"), 2 * CUBE)

    @pytest.mark.parametrize("matrix", [BANDS_BY_PIXELS, BANDS_BY_PIXELS.T])
    def test_a_matrix_needs_its_shape(self, version, matrix):
        save_mat(version, Y=matrix, nRow=7.0, nCol=9.0)
        assert np.array_equal(converted("in.mat"), CUBE)
        save_mat(version, Y=matrix)
        assert "--shape" in run("info", "in.mat", code=1).stderr
        assert "8x8" in run("info", "in.mat", "--shape", "8x8", code=1).stderr
        assert np.array_equal(converted("in.mat", "--shape", "7x9"), CUBE)

    def test_a_large_cube_is_read_in_pieces(self, version):
        cube = ramp(3, 530, 610, "float32")
        save_mat(version, scene=cube.transpose(1, 2, 0))
        assert np.array_equal(converted("in.mat", "--window", "5,7,600,520"), cube[:, 7:527, 5:605])


def test_real_mat_files(real_data):
    products = real_data / "products"
    assert np.array_equal(converted(products / "UPavia_Subset.mat"), scipy.io.loadmat(products / "UPavia_Subset.mat")["paviaU"].transpose(2, 0, 1))
    assert np.array_equal(converted(products / "abu-urban-1.mat"), h5py.File(products / "abu-urban-1.mat")["hsi"][:].transpose(0, 2, 1))
    matrix = scipy.io.loadmat(products / "jasperRidge2_R198.mat")["Y"]
    assert np.array_equal(converted(products / "jasperRidge2_R198.mat"), matrix.reshape(198, 100, 100, order="F"))


@pytest.mark.parametrize("rows", [5, 250])
def test_hyperion_l1r_stand_in(rows):
    cube = ramp(242, rows, 3)
    # GDAL stores [row][column][band], so this gives the product's [line][band][sample].
    write("EO1H.L1R", np.ascontiguousarray(cube.transpose(2, 1, 0)), driver="HDF4Image")
    Path("EO1H.L1R.aux.xml").unlink(missing_ok=True)
    assert info("EO1H.L1R")["wavelengths"][7] == 426.82
    wavelengths = ", ".join(str(400 + i) for i in range(242))
    Path("EO1H.hdr").write_text(
        f"ENVI\nsamples = 3\nlines = {rows}\nbands = 242\nheader offset = 0\ndata type = 2\ninterleave = bil\nbyte order = 1\nwavelength = {{{wavelengths}}}\n")
    for name in "EO1H.L1R", "EO1H.hdr", ".":
        run("convert", name, "../l1r.bsq", "--overwrite")
        assert np.array_equal(read("../l1r.bsq"), cube)
        described = info("../l1r.bsq")
        assert (described["wavelengths"][7], described["scales"][69:71], len(described["skipped"])) == (407, [1 / 40, 1 / 80], 44)


def test_subdatasets_are_chosen_or_listed():
    with netCDF4.Dataset("in.nc", "w") as file:
        for name, size in zip("byx", CUBE.shape):
            file.createDimension(name, size)
        file.createVariable("radiance", "i2", tuple("byx"))[:] = CUBE
        file.createVariable("height", "i2", tuple("yx"))[:] = CUBE[0]
    assert np.array_equal(converted("in.nc"), CUBE)
    assert np.array_equal(converted('NETCDF:"in.nc":radiance'), CUBE)
    with h5py.File("in.h5", "w") as file:
        file["a/radiance"], file["a/reflectance"] = CUBE, 2 * CUBE
    message = run("info", "in.h5", code=1).stderr
    assert "a/radiance" in message and "a/reflectance" in message
    assert np.array_equal(converted("in.h5", "--variable", "reflectance", "--axes", "bsq"), 2 * CUBE)


def test_vrt_zip_open_options_and_odd_names():
    name = "Überflug 1; $(x) 東京.tif"
    write(name, CUBE, describe=lambda d: d.SetGeoTransform((5, 2, 0, 9, 0, -2)))
    gdal.Translate("in.vrt", name)
    write("pair.img", CUBE, driver="ENVI")
    with zipfile.ZipFile("my scenes.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for member in name, "pair.img", "pair.hdr":
            archive.write(member, f"inner/{member}")
    with zipfile.ZipFile("one.zip", "w") as archive:
        archive.write(name)
    inside = f"/vsizip/{Path.cwd()}/my scenes.zip/inner/"
    for source in name, "in.vrt", "one.zip", inside + name, inside + "pair.hdr", "/vsizip/my scenes.zip/inner/pair.img":
        assert np.array_equal(converted(source), CUBE), source
    assert "2 rasters" in run("info", "my scenes.zip", code=1).stderr
    assert info(name, "--oo", "GEOREF_SOURCES=NONE")["transform"] is None
    assert "part of the input" in run("convert", "in.vrt", name, "--overwrite", code=1).stderr
