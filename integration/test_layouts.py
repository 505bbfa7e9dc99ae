"""Where the makers' products differ from the plainest stand-ins."""
import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import standins
from conftest import gdal, info, read, run, write
from standins import emit, enmap, prisma, tanager

CUBE = standins.noisy(standins.scene())


def test_prismas_flag_of_a_negative_sample_is_no_defect():
    flags = np.zeros(CUBE.shape, "u1")
    flags[4, 5:25, 10:18] = 2
    run("denoise", prisma(CUBE, "L2C", flags).path, "flagged.tif")
    run("denoise", prisma(CUBE, "L2C", 0 * flags).path, "plain.tif")
    assert np.array_equal(read("flagged.tif"), read("plain.tif"))


def test_emits_mask_may_have_another_version():
    flags = np.zeros(CUBE.shape, "u1")
    flags[3, :, 7] = 1
    path = emit(CUBE, flags=flags).path
    (mask,) = Path().glob("*MASK*")
    mask.rename(mask.name.replace("MASK_001", "MASK_003"))
    assert f"{flags.sum()} samples" in run("denoise", path, "out.tif").stderr


def test_an_unpacked_enmap_order_without_ids():
    folder = enmap(CUBE, "L2A", ".GEOTIFF").path
    for file in list(folder.iterdir()):
        file.rename(folder / file.name.removeprefix(f"{folder}-"))
    xml = folder / "METADATA.XML"
    xml.write_text(xml.read_text().replace("-32768", "0"))
    Path("order/iif").mkdir(parents=True)
    Path("order/readme.html").write_text("<a/>")
    shutil.move(folder, Path("order/ENMAP.HSI.L2A", folder))
    described = info("order")
    assert (described["format"], described["nodata"], described["scales"][0]) == ("EnMAP L2A", "-32768", 2e-5)
    run("batch", "order", "out", "--method=none")
    assert [path.stem for path in Path("out").rglob("*.tif")] == [folder.name]


def test_enmaps_corners_are_centres():
    run("convert", enmap(CUBE, "L1B").path, "out.tif")
    last = gdal.Open("out.tif").GetGCPs()[-1]
    assert (last.GCPPixel, last.GCPLine) == (standins.COLUMNS - 0.5, standins.ROWS - 0.5)


def test_a_renamed_tanager_file_has_its_time():
    tanager(CUBE, "basic", "radiance").path.rename("scene.h5")
    with h5py.File("scene.h5", "a") as file:
        file.attrs.pop("strip_id", None)
        file["HDFEOS/SWATHS/HYP"].attrs["strip_id"] = "20250607_080910_00_4001_strip"
    assert "2025-06-07T08:09:10" in run("info", "scene.h5").stdout


def test_a_batch_leaves_out_the_atmosphere_of_aviris():
    Path("in").mkdir()
    for role in "RFL", "ATM":
        write(f"in/AV320240102t030405_L2A_OE_main_27577724_{role}_ORT", CUBE.astype("f4"), "ENVI")
    run("batch", "in", "out", "--method=none")
    assert list(Path("out").glob("*RFL*")) and not list(Path("out").glob("*ATM*"))


def test_a_missing_driver_is_not_called_damage():
    without = os.environ | {"GDAL_SKIP": "HDF5 HDF5Image netCDF JP2OpenJPEG"}
    for path in emit(CUBE).path, enmap(CUBE, "L2A", ".JP2").path:
        said = run("info", path, code=1, env=without).stderr
        assert "driver" in said and "download" not in said
    assert "netCDF driver" in run("convert", write("in.tif", CUBE), "out.nc", code=1, env=without).stderr
