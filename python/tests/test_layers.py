"""Each sample's uncertainty and flags."""
import dask
import dask.array as da
import hsiclean
import numpy as np
import pytest
import xarray
from conftest import COLUMNS, ROWS, assert_same, envi, ground, stored

pytestmark = pytest.mark.filterwarnings("ignore::hsiclean.NoteWarning")
BOTH = {"return_uncertainty": True, "return_flags": True}


@pytest.mark.parametrize("dtype, scale", [("float32", 1), ("int16", 300)])
def test_arrays_chunks_and_files_give_the_same_layers(cube, dtype, scale):
    values = (scale * cube).astype(dtype)
    values[:3, :5] = -9999
    mask = np.zeros((ROWS, COLUMNS), np.uint8)
    mask[22:30, 20:26] = 1
    tiles = {"tile": 28, "overlap": 5}
    options = {"nodata": -9999, "bad_bands": [7], "mask": mask, **tiles}
    layers = hsiclean.denoise(values, **options, **BOTH)
    assert_same(layers[0], hsiclean.denoise(values, **options))

    source = envi("in", values, data_ignore_value=-9999, bbl=[int(band != 7) for band in range(values.shape[2])])
    hsiclean.denoise_file(source, "clean.bip", uncertainty="uncertainty.bip", flags="flags.bip", mask=envi("mask", mask), **tiles)
    lazy = hsiclean.denoise(da.from_array(values, (23, 21, 9)), **options, **BOTH)
    for layer, name, chunked, computed in zip(layers, ("clean", "uncertainty", "flags"), lazy, dask.compute(*lazy)):
        assert_same(layer, stored(f"{name}.bip", layer))
        assert_same(computed, layer)
        assert chunked.dtype == layer.dtype


@pytest.mark.parametrize("scale", [1, 1e60])
def test_the_uncertainty_is_of_the_size_of_the_error_in_any_units(cube, scale):
    clean, uncertainty, summary = hsiclean.denoise(scale * cube.astype(np.float64), return_uncertainty=True, return_summary=True)
    ratio = np.sqrt(np.mean((clean / scale - ground(0)) ** 2) / np.mean((uncertainty / scale) ** 2))
    assert 0.5 < ratio < 2 and summary.tiles == 1


@pytest.mark.parametrize("dtype", ["float32", "uint8"])
def test_masked_layers_fill_with_their_own_missing_values(cube, dtype):
    values = np.ma.MaskedArray((200 * cube).astype(dtype), fill_value=7)
    values[:3, :5] = np.ma.masked
    lazy = hsiclean.denoise(da.from_array(values, (30, 30, 20), asarray=False), **BOTH)
    for layers in hsiclean.denoise(values, **BOTH), dask.compute(*lazy):
        for layer, fill in zip(layers, (7, np.nan, 255)):
            np.testing.assert_array_equal(layer.filled()[:3, :5], fill)


def test_labelled_layers_follow_cf_and_merge_with_the_result(cube):
    attributes = {"units": "W", "add_offset": 5.0, "standard_name": "radiance"}
    dataset = xarray.Dataset({"radiance": (("y", "x", "band"), cube, attributes)}, {"y": 30 * np.arange(ROWS)})
    xarray.merge(hsiclean.denoise(dataset, **BOTH)).to_netcdf("all.nc")
    with xarray.open_dataset("all.nc", mask_and_scale=False) as saved:
        uncertainty, flags = saved.radiance_uncertainty, saved.radiance_flags
        assert uncertainty.units == "W" and uncertainty.standard_name == "radiance standard_error" and "add_offset" not in uncertainty.attrs
        bits = dict(zip(flags.flag_meanings.split(), flags.flag_masks))
        assert flags.dtype == flags.flag_masks.dtype == np.uint8
        assert (flags[:, 9, 4] & bits["dead_detector"]).all() and (flags == 0).mean() > 0.9


def test_srlrtr_gives_flags_and_refuses_an_uncertainty(cube):
    for values in cube, da.from_array(cube):
        with pytest.raises(ValueError, match="cannot give an uncertainty"):
            hsiclean.denoise(values, method="srlrtr", return_uncertainty=True)
    with pytest.warns(hsiclean.QualityWarning):
        _, flags = hsiclean.denoise(cube, method="srlrtr", iterations=3, bad_bands=[0], return_flags=True)
    assert flags.dtype == np.uint8 and flags[..., 0].all() and not flags[..., 1].all()
