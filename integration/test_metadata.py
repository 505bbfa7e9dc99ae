"""What we write, as GDAL and Spectral Python read it."""
import json
import math
from pathlib import Path

import numpy as np
import pytest
import spectral
from conftest import info, ramp, read, run, write
from osgeo import gdal, osr
from skimage.metrics import structural_similarity

HEADER = """ENVI
description = {A scene, with commas}
samples = 9
lines = 7
bands = 3
data type = 2
interleave = bsq
byte order = 0
map info = {UTM, 1, 1, 395784.17, 3778085.39, 2, 2, 11, North, WGS-84, rotation=-30}
band names = {blue, green, red}
wavelength units = Nanometers
wavelength = {450.123456789, 550.5, 650}
fwhm = {10, 11.5, 12}
bbl = {1, 0, 1}
data ignore value = -9999
data gain values = {0.025, 0.025, 0.0125}
data offset values = {0, 1, 2}
reflectance scale factor = 10000
sensor type = HyMap
acquisition time = 2009-08-20T09:44:50
my_own key = {a = 1, b}
"""


def save_envi(cube=None, header=HEADER):
    (ramp(3) if cube is None else cube).tofile("in.img")
    Path("in.hdr").write_text(header)


def crs(code):
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(code)
    return reference


@pytest.mark.parametrize("first", ["a.tif", "a.bil", "cog.tif"])
@pytest.mark.parametrize("last", ["b.bsq", "b.bil", "b.bip"])
def test_a_header_survives_any_route(first, last):
    save_envi()
    run("convert", "in.hdr", first, *(["-of", "COG"] if first == "cog.tif" else []))
    run("convert", first, last)
    want, got = spectral.envi.read_envi_header("in.hdr"), spectral.envi.read_envi_header("b.hdr")
    for key in want.keys() - {"map info", "interleave"}:
        assert got[key] == want[key], key
    source = gdal.Open("in.img")
    for name in first, last:
        copy = gdal.Open(name)
        assert np.array_equal(copy.ReadAsArray(), ramp(3))
        assert copy.GetGeoTransform() == pytest.approx(source.GetGeoTransform(), rel=1e-12)
        assert copy.GetSpatialRef().IsSame(crs(32611))
        band = copy.GetRasterBand(3)
        assert (band.GetMetadataItem("wavelength"), band.GetScale(), band.GetOffset(), band.GetNoDataValue()) == ("650", 0.0125, 2, -9999)
    assert spectral.envi.open("b.hdr", last).bands.centers == [450.123456789, 550.5, 650]
    assert not list(Path().glob("*.aux.xml")) and not list(Path().glob(".*"))


def test_geotiff_has_band_tags_and_is_tiled_and_grey():
    save_envi()
    run("convert", "in.img", "out.tif")
    dataset = gdal.Open("out.tif")
    band = dataset.GetRasterBand(2)
    assert band.GetMetadata() == {"wavelength": "550.5", "wavelength_units": "Nanometers", "fwhm": "11.5", "bbl": "0"}
    assert band.GetMetadata("IMAGERY") == {"CENTRAL_WAVELENGTH_UM": "0.5505", "FWHM_UM": "0.0115"}
    assert band.GetDescription() == "green"
    assert dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == "DEFLATE"
    assert dataset.GetMetadataItem("hsiclean_settings") == "--method none"
    run("convert", write("four.tif", ramp(4).astype("uint8"), options=["PHOTOMETRIC=MINISBLACK"]), "grey.tif")
    grey = gdal.Open("grey.tif")
    assert {grey.GetRasterBand(i + 1).GetColorInterpretation() for i in range(4)} <= {gdal.GCI_GrayIndex, gdal.GCI_Undefined}


def test_blocks_of_zeros_are_stored_for_readers_other_than_gdal():
    run("convert", write("zeros.tif", np.zeros((2, 300, 300), "int16")), "out.tif")
    dataset = gdal.Open("out.tif")
    assert int(dataset.GetRasterBand(2).GetMetadataItem("BLOCK_SIZE_1_1", "TIFF")) > 0


@pytest.mark.parametrize("options", [["-of", "COG"], ["-co", "BIGTIFF=YES"], ["-co", "TILED=NO", "--co", "COMPRESS=NONE"], ["-co", "INTERLEAVE=PIXEL"]])
def test_creation_options(options):
    cube = ramp(3, 300, 530)
    run("convert", write("in.tif", cube), "out.tif", *options)
    assert np.array_equal(read("out.tif"), cube)
    assert (gdal.Open("out.tif").GetMetadataItem("LAYOUT", "IMAGE_STRUCTURE") == "COG") == ("COG" in options)
    assert (Path("out.tif").read_bytes()[2] == 43) == ("BIGTIFF=YES" in options)


@pytest.mark.parametrize("code", [4326, 32633])
def test_control_points_and_rpcs_survive_envi_and_a_window(code):
    points = [gdal.GCP(13.1 + i, 52.2 - i * i, 30 * i, 0.5 + 2 * i, 1.5 + i) for i in range(4)]
    rpc = {f"{axis}_{kind}": str(10 + len(axis + kind)) for axis in ("LINE", "SAMP", "LAT", "LONG", "HEIGHT") for kind in ("OFF", "SCALE")}
    rpc |= {f"{name}_COEFF": " ".join(str(k + len(name) / 8) for k in range(20)) for name in ("LINE_NUM", "LINE_DEN", "SAMP_NUM", "SAMP_DEN")}
    write("in.tif", ramp(), describe=lambda d: (d.SetGCPs(points, crs(code).ExportToWkt()), d.SetMetadata(rpc, "RPC")))
    run("convert", "in.tif", "a.img")
    run("convert", "a.img", "b.tif", "--window", "2,1,5,5")
    for name, x, y in ("a.img", 0, 0), ("b.tif", 2, 1):
        dataset = gdal.Open(name)
        assert [(p.GCPX, p.GCPY, p.GCPPixel + x, p.GCPLine + y) for p in dataset.GetGCPs()] == [(p.GCPX, p.GCPY, p.GCPPixel, p.GCPLine) for p in points]
        got = dataset.GetMetadata("RPC")
        assert (float(got["SAMP_OFF"]), float(got["LINE_OFF"]), float(got["LAT_SCALE"])) == (17 - x, 17 - y, 18)
        assert [float(v) for v in got["SAMP_DEN_COEFF"].split()] == [k + 1 for k in range(20)]
    assert dataset.GetGCPSpatialRef().GetAuthorityCode(None) == str(code) and dataset.GetGCPs()[3].GCPZ == 90


@pytest.mark.parametrize("name", ["out.tif", "out.img"])
def test_a_window_of_a_rotated_scene_stays_in_place(name):
    save_envi()
    run("convert", "in.img", name, "--window", "3,2,4,5", "--bands", "3,1")
    whole, part = gdal.Open("in.img").GetGeoTransform(), gdal.Open(name).GetGeoTransform()
    assert gdal.ApplyGeoTransform(part, 1, 1) == pytest.approx(gdal.ApplyGeoTransform(whole, 4, 3), abs=1e-6)
    assert np.array_equal(read(name), ramp(3)[[2, 0], 2:7, 3:7])
    assert (info(name)["wavelengths"], info(name)["scales"]) == ([650, 450.123456789], [0.0125, 0.025])


TURN = math.radians(20)


@pytest.mark.parametrize("transform", [
    (0, 30, 5, 0, 0, -30), (0, -30, 0, 0, 0, 30),
    (0, 30 * math.cos(TURN), 10 * math.sin(TURN), 0, 30 * math.sin(TURN), -10 * math.cos(TURN)),
])
def test_a_transform_that_envi_cannot_hold_is_refused(transform):
    write("in.tif", ramp(), describe=lambda d: (d.SetGeoTransform(transform), d.SetSpatialRef(crs(32633))))
    assert "GeoTIFF" in run("convert", "in.tif", "out.img", code=1).stderr
    assert not list(Path().glob("*out*"))
    run("convert", "in.tif", "out.tif")
    assert gdal.Open("out.tif").GetGeoTransform() == transform


def test_what_gdal_translate_left_in_a_sidecar_is_found_and_statistics_are_dropped():
    save_envi()
    gdal.Translate("copy.img", "in.img", format="ENVI", stats=True)
    run("convert", "copy.img", "out.tif")
    dataset = gdal.Open("out.tif")
    assert dataset.GetRasterBand(2).GetMetadata() == {"wavelength": "550.5", "wavelength_units": "Nanometers"}
    assert dataset.GetRasterBand(2).GetDescription().count("Nanometers") == 1


@pytest.mark.parametrize("name", ["out.tif", "out.img"])
def test_masked_samples_stay_out_and_stay_masked(demo, name):
    cube = (read(demo / "noisy.tif")[:30, :60, :60] * 5000).astype("int16")
    valid = np.full((60, 60), 255, "uint8")
    valid[:, :20] = 0
    results = []
    for junk in 0, 30000:
        cube[:, :, :20] = junk
        dataset = gdal.Open(str(write(f"in{junk}.tif", cube)), gdal.GA_Update)
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        dataset.GetRasterBand(1).GetMaskBand().WriteArray(valid)
        del dataset
        run("denoise", f"in{junk}.tif", name, "--overwrite")
        out = gdal.Open(name)
        assert np.array_equal(out.GetRasterBand(7).GetMaskBand().ReadAsArray(), valid)
        results.append(out.ReadAsArray())
    assert np.array_equal(*results)


def test_a_masked_geotiff_has_the_same_bytes_on_any_threads() -> None:
    def mask_a_corner(dataset: gdal.Dataset) -> None:
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        dataset.GetRasterBand(1).GetMaskBand().WriteArray(255 * np.tri(300, dtype="uint8"))

    write("in.tif", ramp(30, 300, 300), describe=mask_a_corner)
    for threads in 1, 4:
        run("convert", "in.tif", f"{threads}.tif", f"--threads={threads}")
    run("1.tif", "4.tif", binary="cmp")


def test_scores_agree_with_scikit_image(demo):
    clean, other = read(demo / "clean.tif").astype("f8"), read(demo / "noisy.tif").astype("f8")
    scores = json.loads(run("compare", demo / "clean.tif", demo / "noisy.tif", "--json").stdout)
    ssim = [structural_similarity(a, b, data_range=np.ptp(a), gaussian_weights=True, use_sample_covariance=False) for a, b in zip(clean, other)]
    error = ((clean - other) ** 2).mean((1, 2))
    cosines = (clean * other).sum(0) / np.linalg.norm(clean, axis=0) / np.linalg.norm(other, axis=0)
    assert [band["ssim"] for band in scores["bands"]] == pytest.approx(ssim, abs=1e-9)
    assert scores["mpsnr"] == pytest.approx(np.mean(10 * np.log10(np.ptp(clean, axis=(1, 2)) ** 2 / error)))
    assert scores["ergas"] == pytest.approx(100 * np.sqrt(np.mean(error / clean.mean((1, 2)) ** 2)))
    assert scores["sam"] == pytest.approx(np.degrees(np.arccos(cosines)).mean())


def test_real_envi_files_convert_as_gdal_reads_them(real_data):
    headers = [h for folder in ("gdal-envi", "products") for h in (real_data / folder).glob("*.hdr") if "classes" not in h.name]
    assert len(headers) == 13
    for header in headers:
        data = next(p for p in header.parent.iterdir() if p.stem == header.stem and p.suffix not in (".hdr", ".sta"))
        for name in "out.tif", "out.bip":
            run("convert", header, name, "--overwrite")
            source, copy = gdal.Open(str(data)), gdal.Open(name)
            assert np.array_equal(source.ReadAsArray(), copy.ReadAsArray(), equal_nan=True), header
            assert copy.GetGeoTransform() == pytest.approx(source.GetGeoTransform(), rel=1e-12), header
            assert bool(copy.GetProjection()) == bool(source.GetProjection()), header
            assert bool(copy.GetMetadata("RPC")) == bool(source.GetMetadata("RPC")), header
