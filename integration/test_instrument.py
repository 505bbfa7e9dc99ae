"""Calibrations as NumPy sees them, the products' tables of centres, and real captures."""
import json
import zipfile
from pathlib import Path

import h5py
import hdf4
import numpy as np
import pytest
import standins
from conftest import info, read, run, write

HYPERION = np.concatenate([355.59 + 10.1754 * np.arange(70), 851.92 + 10.0889 * np.arange(172)])


def summary(*args):
    return json.loads(run("denoise", "--progress=json", "--overwrite", *args).stdout.splitlines()[-1])["summary"]


def bow(columns, span):
    across = np.linspace(-1, 1, columns) ** 2
    return span * (across - across.mean())


def sunlit(centres, rows, width=11):
    """Two materials under some lines of the atmosphere, as detectors with these centres (bands, columns) see them."""
    random = np.random.default_rng(0)
    leaf, light = random.uniform(0.3, 1, (2, rows, centres.shape[1]))
    nanometres = centres[:, None]
    transmitted = 1 - sum(0.4 * np.exp(-((nanometres - line) / width) ** 2 / 2) for line in (763, 940, 1130, 1270, 2010))
    clean = 4000 * light * transmitted * (1 + leaf * np.sin(nanometres / 400) / 2)
    return np.rint(clean + random.normal(0, 3, clean.shape))


def rms(values):
    return np.sqrt(np.mean(np.square(values, dtype="f8")))


def test_numpy_opens_a_calibration_and_may_write_one():
    cube = standins.noisy(standins.scene())
    cube[3, :, 5] = 0
    write("in.tif", cube.astype("i2"))
    run("measure", "in.tif", "--save", "sensor.npz")
    with np.load("sensor.npz", allow_pickle=False) as saved:
        arrays = dict(saved)
    shapes = {name: array.shape for name, array in arrays.items()}
    assert shapes == (
        dict.fromkeys(["hsiclean_calibration", "scenes"], ()) | dict.fromkeys(["gain", "offset", "centre", "state"], (24, 38))
        | dict.fromkeys(["wavelength", "level", "gain_error", "offset_error", "centre_error", "noise_floor", "noise_slope"], (24,)))
    assert np.argwhere(arrays["state"] == 1).tolist() == [[3, 5]]
    assert np.median(np.sqrt(arrays["noise_floor"] + arrays["noise_slope"] * arrays["level"])) == pytest.approx(40, rel=0.1)

    cube = standins.noisy(standins.scene())
    offsets = np.random.default_rng(0).normal(0, 200, (38, 24)).T  # in Fortran's order
    write("striped.tif", (cube + offsets[:, None]).astype("f4"))
    np.savez("own.npz", hsiclean_calibration=1, gain=np.ones((24, 38), ">i2"), offset=offsets)
    run("denoise", "striped.tif", "out.tif", "--method=none", "--calibration=own.npz")
    assert read("out.tif") == pytest.approx(cube, abs=0.01)


def hyperion(shift, rows=24, columns=32):
    """Write an L1R and its AUX, with one flagged sample of each kind. Return the samples as they should be."""
    centres = HYPERION[:, None] + bow(columns, shift)
    scale = np.where(np.arange(242) < 70, 1, 2)[:, None, None]
    cube, flags = (sunlit(centres, rows) * scale).astype("i2"), np.zeros((242, rows, columns), "u1")
    for flag in 1, 2, 3, 4:
        cube[20 + 30 * flag, 3, flag + 5], flags[20 + 30 * flag, 3, flag + 5] = 30000, flag
    hdf4.write("EO1H.L1R", {"EO1H.L1R": cube.transpose(1, 0, 2)})
    hdf4.write("EO1H.AUX", {
        "Spectral Center Wavelengths": centres.astype("f4"), "Spectral Bandwidths": np.full(centres.shape, 11, "f4"), "Flag Mask": flags.transpose(1, 0, 2)})
    return sunlit(HYPERION[:, None] + np.zeros(columns), rows) * scale


def test_hyperions_aux_gives_its_centres_and_flags():
    truth = hyperion(3)
    with zipfile.ZipFile("EO1H_1R.ZIP", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "EO1H.L1R", "EO1H.AUX":
            archive.write(name, f"EO1H/{name}")
    # In these bands the detectors meet with no gap, and the scale doubles.
    bands, window = [*range(8, 56), *range(77, 120)], np.s_[:, :, 2:]
    options = "--bands=8-55,77-119", "--window=2,0,30,24"
    truth = truth[np.subtract(bands, 1)][window]
    run("denoise", "EO1H.L1R", "kept.tif", *options)
    for name in "EO1H.L1R", "EO1H_1R.ZIP":
        told = summary(name, "out.tif", "--desmile", *options)
        assert "as EO1H.AUX gives it" in str(told["notes"]) and "flags 3 samples" in str(told["notes"])
        assert rms((read("out.tif") - truth).mean(1)) < 0.3 * rms((read("kept.tif") - truth).mean(1))
        assert np.abs(read("out.tif") - truth).max() < 200


def test_the_manuals_path_from_a_hyperion_download():
    hyperion(3)
    Path("archive").mkdir()
    with zipfile.ZipFile("archive/EO1H_1R.ZIP", "w") as archive:
        for name in "EO1H.L1R", "EO1H.AUX":
            archive.write(name)
    run("measure", "archive", "--save=hyperion.npz")
    told = summary("archive/EO1H_1R.ZIP", "radiance.bil", "--bands=8-57,79-224", "--calibration=hyperion.npz", "--desmile")
    assert "as EO1H.AUX gives it" in str(told["notes"])
    described = info("radiance.bil")
    assert (np.diff(described["wavelengths"]) > 0).all() and described["scales"] == [1 / 40] * 50 + [1 / 80] * 146


@pytest.mark.parametrize("damage", ["cut", "another scene's"])
def test_a_damaged_aux_is_told_and_ignored(damage):
    hyperion(3, rows=5)
    other = Path("EO1H.AUX").read_bytes()
    hyperion(3, rows=4)
    Path("EO1H.AUX").write_bytes(other[:300] if damage == "cut" else other)
    assert "EO1H.AUX is ignored" in str(info("EO1H.L1R")["notes"])


@pytest.fixture
def narrow_bands(monkeypatch):
    """Give the stand-ins bands of 10 nm, and return their detectors' centres."""
    monkeypatch.setattr(standins, "VNIR", 12)
    monkeypatch.setattr(standins, "WAVELENGTHS", np.concatenate([710 + 10.0 * np.arange(12), 1080 + 10.0 * np.arange(12)]))
    return standins.WAVELENGTHS[:, None] + bow(standins.COLUMNS, 2)


def assert_table_is_used(path, name, centres):
    told = summary(path, "out.tif", "--desmile", "--method=none")
    assert f"as {name} gives it" in str(told["notes"]) and told["smile_nm"] == pytest.approx(2, abs=0.01)
    truth = sunlit(standins.WAVELENGTHS[:, None] + 0 * centres, standins.ROWS)
    assert rms(read("out.tif") - truth) < 0.3 * rms(sunlit(centres, standins.ROWS) - truth)


def test_enmaps_polynomials_give_its_centres(narrow_bands):
    folder = standins.enmap(sunlit(narrow_bands, standins.ROWS), "L1B").path
    coefficients = np.polynomial.polynomial.polyfit(np.arange(standins.COLUMNS), bow(standins.COLUMNS, 2), 4)
    terms = "".join(f"<coeff{power}>{value}</coeff{power}>" for power, value in enumerate(coefficients))
    bands = [f"<bandID><wavelength>{wavelength}</wavelength>{terms}</bandID>" for wavelength in standins.WAVELENGTHS]
    smile = f"<smileCorrection><VNIR>{''.join(bands[:12])}</VNIR><SWIR>{''.join(bands[12:])}</SWIR></smileCorrection>"
    metadata = next(folder.glob("*METADATA.XML"))
    metadata.write_text(metadata.read_text().replace("<product>", "<product>" + smile))
    assert_table_is_used(folder, "METADATA.XML", narrow_bands)


def prisma_with_table(cube, centres):
    path = standins.prisma(cube, "L1").path
    with h5py.File(path, "a") as file:
        for name, own in ("Vnir", centres[:12]), ("Swir", centres[12:]):
            file[f"KDP_AUX/Cw_{name}_Matrix"] = np.pad(own[::-1].T, ((0, 0), (148, 96))).astype("f4")
    return path


def test_prismas_matrices_give_its_centres_unless_the_cube_is_resampled(narrow_bands):
    assert_table_is_used(prisma_with_table(sunlit(narrow_bands, standins.ROWS), narrow_bands), "KDP_AUX", narrow_bands)
    resampled = sunlit(standins.WAVELENGTHS[:, None] + 0 * narrow_bands, standins.ROWS)
    assert "No smile was removed" in str(summary(prisma_with_table(resampled, narrow_bands), "out.tif", "--desmile", "--method=none")["warnings"])
    assert np.array_equal(read("out.tif"), resampled)


def test_a_real_capture_becomes_reflectance_and_its_saturated_white_is_told(real_data):
    raw, dark, white = (real_data / f"instruments/specim-{name}.tif" for name in ("core", "dark", "white"))
    told = summary(raw, "out.tif", "--dark", dark, "--white", white, "--method=none")
    raw, dark, white = (read(name).astype("f8") for name in (raw, dark, white))
    saturated = 1 + np.flatnonzero(white.max((1, 2)) == 4095)
    assert len(saturated) and told["references"]["saturated_bands"] == saturated.tolist() and "saturated in bands" in told["warnings"][0]
    floor = dark.mean(1, keepdims=True)
    assert read("out.tif").dtype == "float32"
    assert np.abs(read("out.tif") - (raw - floor) / (white.mean(1, keepdims=True) - floor)).max() < 1e-5


def test_the_ramp_across_a_real_hyperion_scene_is_removed(real_data):
    scene = real_data / "noisy/paris-hyperion.tif"
    np.savetxt("bands.txt", HYPERION[np.r_[7:56, 82:96, 101:118, 134:162, 193:196, 201:214, 215:219]])
    assert "along lines at -1" in str(summary(scene, "out.tif", "--desmile", "--wavelengths=bands.txt")["notes"])
    before, after = (read(name).reshape(128, -1).astype("f8") for name in (scene, "out.tif"))
    seventh = np.linalg.eigh(np.cov(before))[1][:, -7]
    plane = np.column_stack([np.ones(72 * 72), *np.indices((72, 72)).reshape(2, -1)])
    ramps = [np.std(plane @ np.linalg.lstsq(plane, seventh @ cube, rcond=None)[0]) for cube in (before, after)]
    assert ramps[1] < 0.2 * ramps[0]
