"""Ordinary files that must not give a wrong result in silence."""
import functools
import http.server
import json
import os
import tarfile
import threading
import zipfile
from pathlib import Path
from typing import Any, Callable, Optional

import netCDF4
import numpy as np
import pytest
from conftest import info, ramp, read, run, write
from osgeo import gdal, osr

ROW, COLUMN = np.indices((40, 40))
BORDER = COLUMN < 4 + ROW / 5
BAND = np.arange(12)[:, None, None]
CLEAN = 2000 + 500 * np.sin(ROW / 4) * np.cos(BAND / 7) + 500 * np.cos(COLUMN / 5) * np.sin(BAND / 5)
NOISY = CLEAN + 40 * np.random.default_rng(0).standard_normal(CLEAN.shape)
GRID = (10, 1, 0, 50, 0, -1)


def summary(*args: Any) -> dict[str, Any]:
    return json.loads(run(*args, "--progress=json").stdout.splitlines()[-1])["summary"]


def envi(more: str = "", encoding: str = "utf-8", name: str = "in") -> str:
    ramp(4).tofile(f"{name}.img")
    header = f"ENVI\nsamples = 9\nlines = 7\nbands = 4\ndata type = 2\ninterleave = bsq\nbyte order = 0\n{more}\n"
    Path(f"{name}.hdr").write_bytes(header.encode(encoding))
    return f"{name}.hdr"


def crs(code: int, epoch: float = 0) -> osr.SpatialReference:
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(code)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    reference.SetCoordinateEpoch(epoch)
    return reference


def placed(reference: osr.SpatialReference) -> Callable[[gdal.Dataset], Any]:
    return lambda dataset: (dataset.SetSpatialRef(reference), dataset.SetGeoTransform(GRID))


def crs_of(name: str) -> Optional[osr.SpatialReference]:
    dataset = gdal.Open(name)
    reference = dataset.GetSpatialRef()
    return reference and reference.Clone()


@pytest.mark.parametrize("dtype, fill", [("u2", 0), ("i4", -2147483647), ("f8", 9.969209968386869e36), ("f8", -1.7976931348623157e308)])
def test_fill_and_masks_stay_exactly(dtype: str, fill: float) -> None:
    cube = np.concatenate([np.where(BORDER, fill, NOISY), [ROW > 30]]).astype(dtype)
    found = summary("denoise", write("in.tif", cube), "out.tif")
    out = read("out.tif")
    assert np.array_equal(out[:, BORDER], cube[:, BORDER]) and np.array_equal(out[-1], cube[-1])
    assert (out[:-1] - CLEAN)[:, ~BORDER].std() < 20
    assert found["skipped"] == [{"band": 13, "reason": "labels"}] and "warnings" not in found


def test_info_tells_of_fill_unless_the_search_is_off() -> None:
    write("in.tif", np.where(BORDER, 0, NOISY).astype("u2"))
    assert info("in.tif")["fill"] == [{"value": "0", "pixels": BORDER.sum()}]
    assert "fill" not in info("in.tif", "--nodata", "none")


@pytest.mark.parametrize("scale, offset", [(1e60, 0), (1e-60, 0), (1e-3, 1e9)])
def test_float64_beyond_float32_is_denoised(scale: float, offset: float) -> None:
    found = summary("denoise", write("in.tif", NOISY * scale + offset), "out.tif", "--report", "report.html")
    assert ((read("out.tif") - offset) / scale - CLEAN).std() < 20
    assert found["median_noise"] / scale == pytest.approx(40, rel=0.2)


def test_lost_signal_is_told_with_fitting_advice_even_if_quiet() -> None:
    os.mkdir("in")
    write("in/a.tif", NOISY.astype("f4"))
    assert "--rank above 1, or leave it" in run("denoise", "in/a.tif", "out.tif", "--rank", 1, "--quiet").stderr
    assert "--lambda-tv" in run("batch", "in", "out", "--method", "srlrtr", "--rank", 1).stderr
    assert "window 0,0,40,40" in Path("out/index.html").read_text()


@pytest.mark.parametrize("threads", [1, 2])
def test_a_failed_compression_fails_and_blames_the_option(threads: int) -> None:
    said = run("convert", write("in.tif", ramp(dtype="f4")), "out.tif", "--co", "COMPRESS=JPEG", "--threads", threads, code=1).stderr
    assert "--co COMPRESS=JPEG" in said and "space" not in said and os.listdir() == ["in.tif"]


@pytest.mark.parametrize("name", ["in.zip", "/vsizip/in.zip/in.tif"])
def test_a_damaged_zip_fails(name: str) -> None:
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.write(write("in.tif", NOISY))
    damaged = bytearray(Path("in.zip").read_bytes())
    damaged[50000] ^= 1
    Path("in.zip").write_bytes(damaged)
    assert "checksum" in run("convert", name, "out.tif", code=1).stderr


def test_a_datum_is_right_or_absent() -> None:
    utm = "map info = {UTM, 1, 1, 500000, 4000000, 30, 30, 54, North%s}"
    run("convert", envi(utm % ", Tokyo mean"), "known.tif")
    assert crs_of("known.tif").GetAttrValue("DATUM") == "Tokyo"
    assert "Atlantis" in run("convert", envi(utm % ", Atlantis"), "unknown.tif").stderr
    assert crs_of("unknown.tif") is None
    assert "guessed NAD27" in run("info", envi(utm % "")).stdout


def test_a_wrong_proj_data_fails() -> None:
    write("in.tif", ramp(), describe=placed(crs(32633)))
    assert "PROJ_DATA" in run("convert", "in.tif", "out.tif", env=os.environ | {"PROJ_DATA": "absent"}, code=1).stderr


# GeoTIFF has no keys for this projection, and with this meridian it has no code either.
NOT_FOR_GEOTIFF = "+proj=eqearth +lon_0=10 +datum=WGS84"


@pytest.mark.parametrize("definition, options", [
    (NOT_FOR_GEOTIFF, []), (NOT_FOR_GEOTIFF, ["--format=COG"]), ("EPSG:32633", ["--co=PROFILE=BASELINE", "--co=TFW=YES"])])
def test_sidecars_are_published(definition: str, options: list[str]) -> None:
    reference = osr.SpatialReference()
    reference.SetFromUserInput(definition)
    os.mkdir("in")
    write("in/a.tif", ramp(), describe=placed(reference))
    run("convert", "in/a.tif", "a.tif", *options)
    run("batch", "in", "out", "--method=none", *options)
    os.remove("out/a.tif.aux.xml")
    assert "1 done" in run("batch", "in", "out", "--method=none", *options).stderr
    for stem in "a", "out/a":
        assert crs_of(f"{stem}.tif").IsSame(reference)
        assert Path(f"{stem}.tfw").exists() == ("--co=TFW=YES" in options)


def test_hdf5_keeps_its_diagnostics_to_itself() -> None:
    with netCDF4.Dataset("in.nc", "w") as file:
        for axis, size in zip("byx", NOISY.shape):
            file.createDimension(axis, size)
        file.createVariable("cube", "f4", tuple("byx"), zlib=True)[:] = NOISY
    assert run("convert", "in.nc", "out.tif", "--quiet", "--threads", 8).stderr == ""
    Path("cut.h5").write_bytes(Path("in.nc").read_bytes()[:3000])
    assert run("info", "cut.h5", code=1).stderr.count("\n") == 1


def test_clamped_samples_are_counted() -> None:
    assert "note: 60 samples" in run("convert", write("in.tif", ramp()), "out.tif", "--type", "Byte").stderr


@pytest.mark.parametrize("dtype, nodata", [("i8", -2**63), ("i8", -2**63 + 2), ("i8", 2**63 - 1), ("u8", 2**64 - 1)])
def test_64_bit_nodata_is_exact(dtype: str, nodata: int) -> None:
    cube = ramp(1, dtype=dtype)
    cube[0, 0, 0] = nodata
    write("in.tif", cube, describe=lambda dataset: dataset.GetRasterBand(1).SetNoDataValue(nodata))
    run("convert", "in.tif", "flat.img")
    run("denoise", "flat.img", "out.tif")
    out = gdal.Open("out.tif")
    assert out.GetRasterBand(1).GetNoDataValue() == int(out.ReadAsArray()[0, 0]) == nodata


def test_a_subset_keeps_its_place_and_lists() -> None:
    rpc = ", ".join(map(str, [100, 200, *[1] * 88, 30, 40, 1]))
    envi("map info = {Geographic Lat/Lon, 1, 1, 36000, 180000, 1, 1, WGS-84, units=Seconds}\n"
         f"solar irradiance = {{11, 12, 13, 14,}}\ndefault bands = {{2.0, 4.0,}}\nrpc info = {{{rpc}}}")
    run("convert", "in.hdr", "out.bsq", "--window", "2,3,4,2", "--bands", "4,2")
    out = gdal.Open("out.bsq")
    assert out.GetGeoTransform()[::3] == pytest.approx((10 + 2 / 3600, 50 - 3 / 3600), abs=1e-9)
    run("convert", "out.bsq", "out.tif")
    assert [gdal.Open("out.tif").GetMetadata("RPC")[key] for key in ("LINE_OFF", "SAMP_OFF")] == ["67", "158"]
    assert [info("out.bsq")["keys"][key] for key in ("solar irradiance", "default bands")] == ["{14, 12}", "{2, 1}"]


@pytest.mark.parametrize("code, epoch", [(2227, 0), (9000, 2021.5)])
def test_us_feet_and_the_epoch_survive_envi(code: int, epoch: float) -> None:
    run("convert", write("in.tif", ramp(), describe=placed(crs(code, epoch))), "flat.img")
    run("convert", "flat.img", "out.tif")
    assert crs_of("out.tif").GetCoordinateEpoch() == epoch
    for name in "flat.img", "out.tif":
        assert crs_of(name).GetLinearUnits() == pytest.approx(crs(code).GetLinearUnits(), rel=1e-9)


@pytest.mark.parametrize("place", ["UTM, 1, 1, 9, 9, 3, 3, 10, North, WGS-84, units=US Feet", "State Plane (NAD 83), 1, 1, 9, 9, 3, 3, 403, units=Feet"])
def test_us_feet_in_map_info(place: str) -> None:
    run("convert", envi(f"map info = {{{place}}}"), "out.tif")
    assert crs_of("out.tif").GetLinearUnits() == pytest.approx(1200 / 3937, rel=1e-9)


def test_latitude_first_stays_in_place() -> None:
    Path("in.vrt").write_text(
        '<VRTDataset rasterXSize="4" rasterYSize="4"><SRS dataAxisToSRSAxisMapping="1,2">EPSG:4326</SRS>'
        '<GeoTransform>50, 0, -1, 10, 1, 0</GeoTransform><VRTRasterBand band="1"/></VRTDataset>')
    run("convert", "in.vrt", "out.tif")
    assert gdal.Open("out.tif").GetGeoTransform() == GRID


def test_widths_follow_their_wavelengths() -> None:
    Path("table.csv").write_text("Wavelength (um),FWHM (nm),bbl\n0.5,11,1\n0.6,11,0\n0.7,11,1\n0.8,11,1\n")
    run("convert", envi(), "table.tif", "--wavelengths", "table.csv")
    envi("wavelength units = um\nwavelength = {0.5, 0.6, 0.7, 0.8}\nfwhm = {11, 11, 11, 11}\nbbl = {1, 0, 1, 1}", name="other")
    os.remove("other.img")
    for source in "table.csv", "table.tif", "other.hdr":
        described = info("in.hdr", "--wavelengths", source)
        assert described["wavelengths"] == [0.5, 0.6, 0.7, 0.8] and described["fwhm"] == [0.011] * 4
        assert described["skipped"] == [{"band": 2, "reason": "bbl"}]


@pytest.mark.parametrize("text, encoding, by_tiff", [("Снимок поля", "cp1251", True), ("圃場の画像", "euc_jp", True), ("Pole, Łeba", "cp1250", False)])
def test_text_in_a_code_page_keeps_its_bytes(text: str, encoding: str, by_tiff: bool) -> None:
    source = envi(f"description = {{{text}}}", encoding)
    if by_tiff:
        run("convert", source, "between.tif")
    run("convert", "between.tif" if by_tiff else source, "out.bsq")
    assert text.encode(encoding) in Path("out.hdr").read_bytes()


@pytest.mark.parametrize("spelling", ["/vsisubfile/0,in.tif", "vrt://in.tif?bands=1", "GTIFF_DIR:1:in.tif", "outer.vrt"])
def test_no_spelling_lets_an_output_replace_its_input(spelling: str) -> None:
    write("in.tif", ramp(), describe=placed(crs(4326)))
    gdal.BuildVRT("inner.vrt", ["in.tif"])
    gdal.BuildVRT("outer.vrt", ["inner.vrt"])
    assert "part of the input" in run("convert", spelling, "in.tif", "--overwrite", code=1).stderr


def test_packed_hyperion_opens_or_fails_by_name(tmp_path: Path) -> None:
    cube = ramp(242, 6, 5)
    os.makedirs("in")
    os.makedirs("scratch")
    write("EO1H1.L1R", cube.transpose(2, 1, 0), "HDF4Image")
    with zipfile.ZipFile("in/a.zip", "w") as one, tarfile.open("in/b.tar.gz", "w:gz") as other:
        one.write("EO1H1.L1R", "EO1H1/EO1H1.L1R")
        other.add("EO1H1.L1R", "EO1H1/EO1H1.L1R")
    for part in "MTL", "B001":
        Path(f"in/EO1H2_{part}.L1GST").write_text("HDF")
    said = run("batch", "in", "out", "--method=none", code=1).stderr
    assert "FAILED EO1H2_MTL.L1GST: it is a Hyperion product in HDF form" in said and "2 done" in said
    run("convert", "EO1H1.L1R", "plain.tif")
    assert np.array_equal(read("out/a.tif"), read("plain.tif")) and np.array_equal(read("out/b.tif"), read("plain.tif"))
    run("info", "in/b.tar.gz", env=os.environ | {"TMPDIR": str(tmp_path / "scratch")})
    assert os.listdir("scratch") == []


class NoListing(http.server.SimpleHTTPRequestHandler):
    def list_directory(self, path: Any) -> None:
        self.send_error(403)


def test_remote_envi_needs_no_listing(tmp_path: Path) -> None:
    envi()
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(NoListing, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        folder = f"http://127.0.0.1:{server.server_port}"
        for name in f"/vsicurl/{folder}/in.img", f"{folder}/in.hdr":
            run("convert", name, "out.tif", "--overwrite", env=os.environ | {"no_proxy": "127.0.0.1"})
            assert np.array_equal(read("out.tif"), ramp(4))
        server.shutdown()


def test_long_and_8_bit_names_resume_in_a_batch() -> None:
    folder = os.fsdecode(b"in/caf\xe9")
    os.makedirs(folder)
    for name in "n" * 251, os.fsdecode(b"\xe8"), os.fsdecode(b"\xe9"):
        envi(name=f"{folder}/{name}")
    assert "3 done" in run("batch", "in", "out", "--method=none").stderr
    assert "3 skipped" in run("batch", "in", "out", "--method=none").stderr
    assert run("status", "out").stdout == "3 done, 0 failed, 0 left\n"
