"""References and marks follow their coordinates."""
import hsiclean
import numpy as np
import pytest
import xarray
from conftest import BANDS, COLUMNS, ROWS, WAVELENGTHS, assert_same

pytestmark = pytest.mark.filterwarnings("ignore::hsiclean.NoteWarning")
BACKWARDS = slice(None, None, -1)


@pytest.fixture
def scene(cube):
    coordinates = {"y": 9000.0 - 30 * np.arange(ROWS), "x": 30.0 * np.arange(COLUMNS), "band": 1 + np.arange(BANDS), "wavelength": ("band", WAVELENGTHS)}
    return xarray.DataArray(cube, coordinates, ("y", "x", "band"))


@pytest.fixture
def corner(scene):
    return (scene.y > 8900) & (scene.x < 100)


@pytest.mark.parametrize("name", ["mask", "defects"])
def test_marks_are_put_in_the_cubes_order(scene, corner, name):
    expected = hsiclean.denoise(scene.values, **{name: corner.values})
    shuffled = corner.sortby("y").roll(x=7, roll_coords=True).transpose()
    for marks in shuffled, shuffled.expand_dims(wl=[1]), shuffled.assign_coords(x=shuffled.x + 0.01):
        assert_same(hsiclean.denoise(scene, **{name: marks}).values, expected)


@pytest.mark.parametrize("name", ["dark", "white"])
def test_references_follow_bands_and_columns_and_keep_their_rows(scene, name):
    frames = (1 + scene[:9]).assign_coords(y=np.arange(9))
    expected = hsiclean.denoise(scene.values, method="none", **{name: frames.values})
    turned = frames.isel(band=BACKWARDS, x=BACKWARDS)
    for given in [
        turned,
        turned.drop_vars("wavelength").assign_attrs(wavelength=WAVELENGTHS),
        turned.assign_coords(band=scene.band.values, wavelength=("band", turned.wavelength.values / 1000, {"units": "um"})),
        turned.swap_dims(band="wavelength").transpose(),
    ]:
        assert_same(hsiclean.denoise(scene, method="none", **{name: given}).values, expected)


def test_a_frame_cameras_reference_follows_the_rows_too(scene):
    expected = hsiclean.denoise(scene, method="none", dark=scene.values / 9)
    for dark in scene.sortby("y") / 9, scene.assign_coords(y=np.arange(ROWS)) / 9:
        assert_same(hsiclean.denoise(scene, method="none", dark=dark).values, expected.values)


def test_band_numbers_order_wavelengths_that_repeat(scene):
    scene = scene.assign_coords(wavelength=("band", np.repeat(WAVELENGTHS[::2], 2)))
    frame = scene.mean("y")
    assert hsiclean.denoise(scene, method="none", dark=frame.isel(band=BACKWARDS)).equals(hsiclean.denoise(scene, method="none", dark=frame))


def test_other_coordinates_are_refused(scene, corner):
    for name, given, coordinate in [
        ("mask", corner.assign_coords(x=corner.x + 30), "x"),
        ("defects", corner[5:], "y"),
        ("white", scene.assign_coords(wavelength=scene.wavelength + 50), "wavelength"),
    ]:
        with pytest.raises(ValueError, match=f"{name} and the cube differ in their {coordinate} coordinate"):
            hsiclean.denoise(scene, **{name: given})
    with pytest.raises(ValueError, match="differ in their x"):
        hsiclean.measure(scene, mask=corner.assign_coords(x=corner.x + 30))


def test_a_swaths_positions_must_agree(scene, corner):
    swath, mask = (array.assign_coords(latitude=scene.y / 1e5 + scene.x / 1e6).drop_vars(["x", "y"]) for array in (scene, corner))
    assert_same(hsiclean.denoise(swath, mask=mask.transpose()).values, hsiclean.denoise(scene.values, mask=corner.values))
    with pytest.raises(ValueError, match="differ in their latitude"):
        hsiclean.denoise(swath, mask=mask.isel(y=BACKWARDS))
