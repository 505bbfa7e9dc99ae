"""The JSON report's figures, against NumPy on the rasters."""
import json
import re
from pathlib import Path

import numpy as np
import pytest
import standins
from conftest import read, run, write

FLAGS = "impulse dead_detector known_defect clipped fallback passed_through".split()
BANDS, ROWS, COLUMNS, NOISE = 24, 96, 80, 20


def scene():
    """Returns the columns' offsets, and a cube with those, noise, impulses, a dead line and a corner of nodata."""
    random = np.random.default_rng(1)
    y, x = np.mgrid[:ROWS, :COLUMNS]
    maps = np.array([1.5 + np.sin(y / 7 + x / 19), 1.5 + np.cos(y / 13 - x / 9), np.ones_like(x)])
    spectra = 700 + 300 * np.sin(np.arange(BANDS)[:, None] / np.array([3, 7, 11]))
    clean = np.tensordot(spectra, maps, 1)
    offsets = random.normal(size=(BANDS, 1, COLUMNS)) * np.linspace(NOISE, 2 * NOISE, BANDS)[:, None, None]
    noisy = clean + offsets + random.normal(0, NOISE, clean.shape)
    noisy[random.random(clean.shape) < 0.002] = 9000
    noisy[5, :, 40] = 0
    noisy[:, :6, :10] = -9999
    return offsets, noisy.round().astype("i2")


OFFSETS, NOISY = scene()
SCALES = 0.01 + 0.001 * np.arange(BANDS)


def radiance(dataset):
    for number, scale in enumerate(SCALES, 1):
        band = dataset.GetRasterBand(number)
        band.SetScale(scale)
        band.SetOffset(3)
        band.SetUnitType("W/m2/sr/um")
        band.SetNoDataValue(-9999)


def report(*args, source="in.tif"):
    run("denoise", source, "out.tif", "--report", "report.json", "--overwrite", *args)
    return json.loads(Path("report.json").read_text())


def noise_in_summary(source, *args):
    events = run("denoise", source, "again.tif", "--progress", "json", *args).stdout.splitlines()
    return json.loads(events[-1])["summary"]["noise"]


def by_band(figures, name):
    return np.array([band["physical"][name] for band in figures["bands"]], float)


@pytest.fixture(autouse=True)
def source(in_scratch_folder):
    write("in.tif", NOISY, describe=radiance)


def test_the_figures_are_those_of_the_rasters_in_physical_units():
    figures = report("--tile", "56", "--uncertainty", "sd.tif", "--flags", "flags.tif")
    valid = NOISY != -9999
    before, after = (np.where(valid, cube, np.nan) * SCALES[:, None, None] + 3 for cube in (NOISY, read("out.tif")))
    uncertainty = np.sqrt(np.nanmean(np.where(valid, read("sd.tif"), np.nan) ** 2, (1, 2))) * SCALES
    assert {band["physical"]["unit"] for band in figures["bands"]} == {"W/m2/sr/um"}
    assert by_band(figures, "mean_before") == pytest.approx(np.nanmean(before, (1, 2)))
    assert by_band(figures, "mean_change") == pytest.approx(np.nanmean(after - before, (1, 2)))
    assert by_band(figures, "uncertainty") == pytest.approx(uncertainty, rel=1e-4)
    assert by_band(figures, "snr_after") == pytest.approx(np.nanmean(after, (1, 2)) / uncertainty, rel=1e-4)
    noise = noise_in_summary("in.tif", "--tile", "56")
    assert by_band(figures, "snr_before") == pytest.approx(np.nanmean(before, (1, 2)) / (noise * SCALES))
    assert [band["noise"] for band in figures["bands"]] == noise

    angles = np.degrees(np.arccos((before * after).sum(0) / np.linalg.norm(before, axis=0) / np.linalg.norm(after, axis=0)))
    row, column = np.unravel_index(np.nanargmax(angles), angles.shape)
    assert figures["scene"]["spectral_angle"] == pytest.approx(dict(mean=np.nanmean(angles), largest=np.nanmax(angles), row=row, column=column))
    flags = read("flags.tif")[valid]
    assert figures["scene"]["flags"] == pytest.approx({name: (flags >> bit & 1).mean() for bit, name in enumerate(FLAGS)})
    assert figures["scene"]["flags"]["impulse"] > 0 and figures["bands"][5]["physical"]["flags"]["dead_detector"] > 0
    for spectrum in figures["spectra"]:
        assert spectrum["removed"] == list(np.subtract(spectrum["before"], spectrum["after"]))


@pytest.mark.parametrize("method", ["adaptive", "srlrtr"])
def test_a_report_needs_no_layers_and_changes_no_byte(method):
    settings = "--method", method, "--tile", "32", "--window", "0,0,48,32"
    run("denoise", "in.tif", "plain.tif", *settings)
    alone = report(*settings, "--threads", "1")
    assert Path("out.tif").read_bytes() == Path("plain.tif").read_bytes()
    assert report(*settings, "--threads", "3", "--flags", "flags.tif") == alone
    assert (alone["scene"]["median_snr_after"] is None) == (method == "srlrtr") == ("instruments" not in alone)
    assert f"hsiclean {alone['hsiclean']}, with the settings {alone['settings']}." in alone["methods"]


def test_the_instrument_has_the_stripes_that_were_put_in_and_each_fault_is_explained():
    figures = report()
    stripes = figures["instruments"][0]["stripes"][0]
    assert (stripes["angle"], stripes["lines"]) == (0, COLUMNS)
    assert stripes["errors"] == pytest.approx(OFFSETS.std((1, 2)) / NOISE, rel=0.25)
    assert "offsets of" in figures["methods"] and all("The figure is" in fault["meaning"] for fault in figures["faults"])


def test_detectors_that_are_not_registered_have_an_instrument_each():
    path = standins.enmap(standins.noisy(standins.scene()), level="L1B").path
    figures = report(source=path)
    vnir, swir = (instrument["bands"] for instrument in figures["instruments"])
    assert vnir == list(range(1, standins.VNIR + 1)) and swir[0] == standins.VNIR + 1
    assert (by_band(figures, "snr_after") > by_band(figures, "snr_before")).all()
    run("denoise", path, "out.tif", "--report", "report.html", "--overwrite")
    assert f"<h3>Bands 1-{standins.VNIR}</h3>" in Path("report.html").read_text()


def test_a_reflectance_scale_factor_is_a_scale():
    write("in.img", NOISY[:, 6:], "ENVI")
    with open("in.hdr", "a") as header:
        header.write("reflectance scale factor = 10000\n")
    figures = report(source="in.img")
    assert figures["bands"][0]["physical"]["unit"] == "reflectance"
    assert by_band(figures, "mean_before") == pytest.approx(NOISY[:, 6:].mean((1, 2)) / 10000)


def test_values_that_float32_cannot_hold_are_reported_as_they_are():
    figures = report(source=write("wide.tif", NOISY[:, 6:] * 1e-3 + 1e9))
    assert by_band(figures, "mean_before") - 1e9 == pytest.approx(NOISY[:, 6:].mean((1, 2)) * 1e-3, abs=1e-4)
    assert by_band(figures, "noise") == pytest.approx(noise_in_summary("wide.tif"))


@pytest.mark.parametrize("cube", [NOISY[:1, 6:], NOISY[:, 50:51], NOISY[:, 50:52, :2], NOISY * 0], ids=["band", "row", "pixels", "constant"])
def test_a_scene_with_little_in_it_gets_a_report_with_no_false_number(cube):
    figures = report(source=write("little.tif", cube))
    run("denoise", "little.tif", "out.tif", "--report", "report.html", "--overwrite")
    assert "–" not in figures["methods"]
    assert not re.search("NaN|Inf|ZgotmplZ", re.sub('"data:image[^"]*"', "", Path("report.html").read_text()))
