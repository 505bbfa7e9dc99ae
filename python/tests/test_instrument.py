"""measure, calibrations, references, masks and smile: arrays give what files give."""
from pathlib import Path

import hsiclean
import numpy as np
import pytest
import xarray
from conftest import BANDS, COLUMNS, ROWS, WAVELENGTHS, assert_same, envi, ground, observed, stored, with_smile

pytestmark = pytest.mark.filterwarnings("ignore::hsiclean.NoteWarning")
SPECTRAL = {"wavelength": WAVELENGTHS, "wavelength_units": "Nanometers"}


def by_the_command(cube, dtype=None, **options):
    hsiclean.denoise_file(envi("in", cube, **SPECTRAL), "out.bip", overwrite=True, **options)
    return stored("out.bip", cube, dtype)


def test_arrays_and_files_give_one_measurement_and_one_calibrated_result(cube, clean):
    Path("archive").mkdir()
    for seed in 1, 2, 3:
        envi(f"archive/{seed}", observed(seed), **SPECTRAL)
    steps = []
    of_files = hsiclean.measure("archive", save="files.npz", progress=steps.append)
    of_arrays = hsiclean.measure((observed(seed) for seed in (1, 2, 3)), wavelengths=WAVELENGTHS, save="arrays.npz", progress=steps.append)
    assert steps == [1 / 3, 2 / 3, 1, 1]
    assert Path("files.npz").read_bytes() == Path("arrays.npz").read_bytes()
    for found in of_files, of_arrays:
        assert found.scenes == 3 and found.dead == ((4, 9),) and found.calibration["gain"].shape == (BANDS, COLUMNS)
        np.testing.assert_allclose(np.median(found.noise), 0.01, rtol=0.2)
    calibrated = hsiclean.denoise(cube, calibration=of_arrays)
    assert not np.array_equal(calibrated, clean)
    assert_same(calibrated, by_the_command(cube, calibration=of_files))
    assert_same(calibrated, hsiclean.denoise(cube, calibration="files.npz"))
    with pytest.raises(ValueError, match="other detectors"):
        hsiclean.denoise(cube[:, 1:], calibration=of_arrays)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        hsiclean.measure(cube, save="files.npz")


@pytest.mark.parametrize("frames", [12, ROWS])
def test_references_give_the_commands_reflectance(frames):
    random = np.random.default_rng(0)
    gains = random.normal(3000, 100, (COLUMNS, BANDS))
    gains[20, 6] = 0

    def counts(reflectance):
        return np.rint(200 + gains * reflectance + random.normal(0, 9, reflectance.shape)).astype(np.uint16)

    capture, dark, white = counts(ground(0)), counts(np.zeros((frames, COLUMNS, BANDS))), counts(np.ones((frames, COLUMNS, BANDS)))
    result = hsiclean.denoise(capture, dark=dark, white=white)
    assert_same(result, by_the_command(capture, np.float32, dark=envi("dark", dark), white=envi("white", white)))
    assert np.abs(result - ground(0)).mean() < 0.003

    def labelled(values):
        return xarray.DataArray(values, dims=("y", "x", "band"), attrs={"_FillValue": 65535, "units": "counts"})

    turned = hsiclean.denoise(labelled(capture).transpose("band", "y", "x"), dark=labelled(dark), white=white.transpose(2, 0, 1))
    assert_same(turned.values, result.transpose(2, 0, 1))
    assert turned.units == "1" and "_FillValue" not in turned.attrs


def test_one_frame_needs_no_rows(cube):
    dark = np.random.default_rng(0).normal(0, 0.01, (COLUMNS, BANDS)).astype(np.float32)
    assert_same(hsiclean.denoise(cube, method="none", dark=dark), cube - dark)


@pytest.mark.parametrize("shape, place", [((ROWS, COLUMNS), np.s_[20:22, 30]), ((1, COLUMNS, BANDS), np.s_[0, 30, 3])])
def test_defects_and_a_mask_give_the_commands_pixels(cube, clean, shape, place):
    defects, mask = np.zeros(shape, bool), np.zeros((ROWS, COLUMNS), bool)
    defects[place] = mask[40:, :9] = True
    result = hsiclean.denoise(cube, defects=defects, mask=mask)
    assert_same(result, by_the_command(cube, defects=envi("defects", defects.astype(np.uint8)), mask=envi("mask", mask.astype(np.uint8))))
    assert_same(result[mask], cube[mask])


def test_desmile_gives_the_commands_pixels(cube):
    cube = with_smile(cube)
    result, summary = hsiclean.denoise(cube, desmile=True, wavelengths=WAVELENGTHS, return_summary=True)
    assert_same(result, by_the_command(cube, desmile=True))
    assert summary.smile is not None


@pytest.mark.parametrize("options, exception, words", [
    ({"desmile": True}, ValueError, "wavelengths"),
    ({"wavelengths": [1, 2]}, ValueError, "one for each band"),
    ({"mask": np.zeros((COLUMNS, ROWS))}, ValueError, "the mask"),
    ({"defects": np.zeros((BANDS, COLUMNS))}, ValueError, "one row or all"),
    ({"dark": np.zeros(BANDS)}, ValueError, "the cube's axes"),
    ({"dark": "dark.hdr"}, TypeError, "hsiclean.open"),
    ({"calibration": "none.npz"}, FileNotFoundError, "none.npz"),
])
def test_what_does_not_suit_the_cube_is_refused(cube, options, exception, words):
    with pytest.raises(exception, match=words):
        hsiclean.denoise(cube, **options)


def test_measure_refuses_what_it_cannot_use(cube):
    for sources, options, exception, words in [
        ([], {}, ValueError, "no scene"),
        (cube, {"window": (0, 0, 9, 9)}, TypeError, "window for arrays"),
        ([cube, cube[:, 1:]], {}, (ValueError, RuntimeError), "each instrument apart"),
        (cube.astype(np.float64) + 1e6, {}, ValueError, "rescale"),
    ]:
        with pytest.raises(exception, match=words):
            hsiclean.measure(sources, **options)
