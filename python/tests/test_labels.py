"""Datasets, further axes, and what coordinates and attributes say."""
import hsiclean
import numpy as np
import pytest
import xarray
from conftest import BANDS, LOSSY, WAVELENGTHS, assert_same

GOOD = (np.arange(BANDS) != 7).astype(np.uint8)


def labelled(cube, **more):
    return xarray.DataArray(cube, dims=("y", "x", "band"), name="radiance", **more)


@pytest.fixture(scope="module")
def without_bad_band(cube):
    return hsiclean.denoise(cube, bad_bands=[7])


def test_axes_of_length_one_stay(cube, clean):
    assert_same(hsiclean.denoise(cube[None, ..., None]), clean[None, ..., None])
    assert_same(hsiclean.denoise(cube.transpose(2, 0, 1)[None], band_axis=1), clean.transpose(2, 0, 1)[None])
    dated = labelled(cube).expand_dims(time=[5], axis=1)
    assert_same(hsiclean.denoise(dated).values, clean[:, None])
    with pytest.raises(ValueError, match="must have length 1"):
        hsiclean.denoise(np.stack([cube, cube]))


@pytest.mark.parametrize("labels", [
    {"coords": {"good_wavelengths": ("band", GOOD)}},
    {"coords": {"bbl": ("band", GOOD == 1)}, "attrs": {"bbl": [1, 0]}},
    {"attrs": {"bbl": GOOD.tolist()}},
    {"attrs": {"bbl": "{" + ", ".join(map(str, GOOD)) + "}"}},
])
def test_a_list_of_good_bands_is_honoured(cube, without_bad_band, labels):
    assert_same(hsiclean.denoise(labelled(cube, **labels)).values, without_bad_band)


def test_an_attribute_that_a_selection_outdated_is_told(cube, clean):
    with pytest.warns(hsiclean.NoteWarning, match="bbl lists 21 bands"):
        assert_same(hsiclean.denoise(labelled(cube, attrs={"bbl": [0, *GOOD]})).values, clean)


def test_a_wavelength_coordinate_shows_the_bands(cube, clean):
    odd = xarray.DataArray(cube, dims=("a", "b", "c"), coords={"wavelengths": ("c", WAVELENGTHS)}).transpose("a", "c", "b")
    assert_same(hsiclean.denoise(odd).values, clean.transpose(0, 2, 1))


@pytest.mark.parametrize("values, units, told", [(WAVELENGTHS / 1000, "µm", False), (1e7 / WAVELENGTHS, "cm-1", False), (WAVELENGTHS / 1000, None, True)])
@pytest.mark.filterwarnings("ignore")
def test_wavelengths_are_taken_in_their_units(cube, values, units, told):
    found = hsiclean.measure(labelled(cube, coords={"wavelength": ("band", values, {"units": units} if units else {})}))
    np.testing.assert_allclose(found.wavelengths, WAVELENGTHS)
    assert any("taken for micrometres" in note for note in found.notes) == told


@pytest.mark.filterwarnings("ignore")
def test_attributes_record_each_run(cube):
    given = labelled(cube, attrs={"units": "W"})
    twice = hsiclean.denoise(hsiclean.denoise(given, repair_only=True), **LOSSY)
    assert given.attrs == {"units": "W"} and twice.units == "W" and twice.hsiclean_version == hsiclean.__version__
    assert "--iterations 3" in twice.hsiclean_settings and "--repair-only" in twice.hsiclean_history
    assert "signal may be lost" in twice.hsiclean_warnings


def test_a_dataset_has_its_spectra_cleaned_and_nothing_else(cube, without_bad_band):
    dims = "downtrack", "crosstrack", "bands"
    granule = xarray.Dataset({
        "reflectance": (dims, cube), "reflectance_uncertainty": (dims, cube / 9), "elevation": (dims[:2], cube[..., 0]), "good_wavelengths": ("bands", GOOD),
    }, attrs={"title": "made up"})
    before = granule.copy(deep=True)
    with pytest.warns(hsiclean.NoteWarning, match="left reflectance_uncertainty alone"):
        result = hsiclean.denoise(granule)
    assert_same(result.reflectance.values, without_bad_band)
    assert "hsiclean_settings" in result.reflectance.attrs
    record = {"hsiclean_version": hsiclean.__version__, "hsiclean_settings": result.reflectance.hsiclean_settings}
    xarray.testing.assert_identical(result.drop_vars("reflectance"), granule.drop_vars("reflectance").assign_attrs(record))
    xarray.testing.assert_identical(granule, before)


def test_a_saved_dataset_records_the_run_in_its_global_attributes(cube):
    earlier = {"hsiclean_version": "0.1.0", "hsiclean_settings": "--method none", "hsiclean_history": "--method srlrtr"}
    given = xarray.Dataset({"radiance": labelled(cube)}, attrs=earlier)
    clean, flags = hsiclean.denoise(given, repair_only=True, return_flags=True)
    clean.to_netcdf("saved.nc")
    for result in clean, flags, hsiclean.open("saved.nc", axes="row,column,band"):
        assert "--repair-only" in result.hsiclean_settings and result.hsiclean_version == hsiclean.__version__
        assert result.hsiclean_history == "--method srlrtr | --method none"
    assert given.attrs == earlier


def test_a_dataset_of_several_cubes(cube, clean):
    both = xarray.Dataset({"vnir": labelled(cube), "swir": labelled(cube)})
    assert all(np.array_equal(values, clean) for values in hsiclean.denoise(both).values())
    result, summary = hsiclean.denoise(both, variable="swir", return_summary=True)
    assert np.array_equal(result.vnir, cube) and np.array_equal(result.swir, clean) and summary.tiles == 1
    with pytest.raises(ValueError, match="name one in variable"):
        hsiclean.denoise(both, return_summary=True)
    with pytest.raises(ValueError, match="choose from vnir, swir"):
        hsiclean.denoise(both, variable="tir")
    with pytest.raises(ValueError, match="cannot tell which"):
        hsiclean.denoise(both.isel(band=0))
