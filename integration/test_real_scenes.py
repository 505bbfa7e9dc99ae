"""Real noise, and the paper's algorithm in NumPy. These skip without ../shared."""
import sys
import zipfile

import numpy as np
import pytest
from conftest import info, read, run, write
from scipy import ndimage


def denoised(path, *flags):
    run("denoise", path, "out.tif", "--type", "Float32", "--overwrite", *flags)
    return read(path).astype("f8"), read("out.tif").astype("f8")


def stripiness(cube, band, slope, witnesses):
    """The roughness, across the lines, of what some unstriped bands do not explain of a band."""
    others = np.c_[cube[witnesses].reshape(len(witnesses), -1).T, np.ones(cube[0].size)]
    left = cube[band - 1].ravel() - others @ np.linalg.lstsq(others, cube[band - 1].ravel(), rcond=None)[0]
    rows, columns = np.indices(cube.shape[1:])
    lines = np.rint(columns - slope * rows).astype(int).ravel()
    counts = np.bincount(lines - lines.min())
    means = (np.bincount(lines - lines.min(), left) / np.maximum(counts, 1))[counts > 30]
    return np.std(means[2:] - means[:-2])


@pytest.mark.parametrize("name, band, degrees, witnesses", [
    ("scenes/urban-hydice", 121, 0, [100, 110, 115, 125, 130]),
    ("noisy/texas-aviris", 158, 68, [10, 30, 60, 90, 115, 125, 135]),
    ("noisy/paris-hyperion", 101, -15.6, [90, 97, 98, 102, 103]),
])
def test_real_stripes_go(real_data, name, band, degrees, witnesses):
    before, after = denoised(real_data / f"{name}.tif")
    slope = np.tan(np.radians(degrees))
    if abs(slope) > 1:
        before, after, slope = before.transpose(0, 2, 1), after.transpose(0, 2, 1), 1 / slope
    assert stripiness(after, band, slope, witnesses) < 0.5 * stripiness(before, band, slope, witnesses)


@pytest.mark.parametrize("name", ["indian-pines", "salinas"])
def test_a_band_of_noise_becomes_a_picture_of_the_scene(real_data, name):
    before, after = denoised(real_data / f"noisy/{name}-aviris.tif")
    assert np.corrcoef(after[0].ravel(), ndimage.uniform_filter(before[2:5], 3).mean(0).ravel())[0, 1] > 0.7
    assert np.std(np.diff(after[0])) < 0.2 * np.std(np.diff(before[0]))


def test_bright_targets_keep_their_spectra(real_data):
    before, after = (cube.reshape(204, -1) for cube in denoised(real_data / "noisy/texas-aviris.tif"))
    brightest = np.argsort(before.sum(0))[-60:]
    assert (np.linalg.norm((after - before)[:, brightest], axis=0) / np.linalg.norm(before[:, brightest], axis=0)).max() < 0.015


def test_no_real_scene_leaves_its_structure_in_the_residual(real_data):
    # These bands would, so they may fall back: two with corrupt bytes, one with hardly a value above 0, and one whose road no other band predicts.
    unfit = {"indian-pines-aviris": "57,61", "abu-beach-2": "140", "jasper-aviris": "1"}
    for path in [*real_data.glob("noisy/*.tif"), *real_data.glob("scenes/*.tif")]:
        summary = run("denoise", path, "out.tif", "--report", "report.json", "--overwrite").stderr
        expected = f"of the output ({unfit.get(path.stem)}; window"
        assert [line for line in summary.splitlines() if "warning" in line and expected not in line] == [], path


def test_srlrtr_matches_the_reference(real_data):
    sys.path.append(str(real_data.parent / "tools"))
    import cubes
    import reference
    clean = cubes.unit_bands(read(real_data / "scenes/pavia-rosis.tif"))
    noisy, ours = denoised(write("in.tif", cubes.degrade(clean, "case4")), "--method=srlrtr", "--normalize=none", "--iterations=50", "--tolerance=0")
    theirs = reference.srlrtr(noisy)
    assert cubes.mpsnr(theirs, ours) > 50
    assert cubes.mpsnr(clean, ours) == pytest.approx(cubes.mpsnr(clean, theirs), abs=0.1)


def test_a_hyperion_stand_in_of_the_real_metadata_and_real_pixels(real_data):
    pixels = np.rint(4000 * read(real_data / "noisy/paris-hyperion.tif")).astype("int16")
    calibrated = [*range(7, 57), *range(76, 224)]
    cube = np.zeros((242, 72, 72), "int16")
    cube[calibrated] = pixels[np.linspace(0, 127, 198).astype(int)] + np.random.default_rng(0).integers(30, 90, (198, 72, 72))
    rows, columns = np.indices((72, 72))
    fill = abs(columns - 36 + (rows - 36) / 4) > 25
    cube[:, fill] = 0
    with zipfile.ZipFile("EO1H0380352003173110PF_1T.ZIP", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(mtl := real_data / "hyperion/EO1H0380352003173110PF_MTL_L1T.TXT", mtl.name)
        for band in range(242):
            name = f"EO1H0380352003173110PF_B{band + 1:03}_L1T.TIF"
            archive.write(write(name, cube[band:band + 1], describe=lambda d: d.SetGeoTransform((214800, 30, 0, 4069800, 0, -30))))
    run("denoise", archive.filename, "out.bil")
    out, described = read("out.bil"), info("out.bil")
    assert not out[:, fill].any() and out[calibrated][:, ~fill].all() and not np.delete(out, calibrated, 0).any()
    assert 10 < np.std((out - cube)[calibrated][:, ~fill]) < 25
    assert described["wavelengths"][56] > described["wavelengths"][76] and described["transform"][0] == 214800
    assert described["keys"]["acquisition time"] == "2003-06-22T17:58:21Z"
