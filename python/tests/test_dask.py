"""A dask array stays lazy, and gives the result of the whole array."""
import dataclasses
import os

import dask
import dask.array as da
import hsiclean
import numpy as np
import pytest
import xarray
from conftest import COLUMNS, LOSSY, ROWS, WAVELENGTHS, assert_same, with_smile
from dask.callbacks import Callback

pytestmark = pytest.mark.filterwarnings("ignore::hsiclean.NoteWarning")
TILES = {"tile": 28, "overlap": 6}


@pytest.fixture(scope="module")
def tiled(cube):
    return hsiclean.denoise(cube, return_summary=True, **TILES)


@pytest.mark.parametrize("chunks", [-1, (17, 13, -1), (-1, -1, 3), (2, -1, 11), ((24, 0, 1, 27), (21, 2, 21), -1)])
def test_any_chunks_give_the_whole_arrays_pixels(cube, tiled, chunks):
    lazy = da.from_array(cube, chunks)
    result = hsiclean.denoise(lazy, **TILES)
    assert result.chunks == lazy.chunks and result.dtype == cube.dtype
    assert_same(result.compute(), tiled[0])


def test_the_summary_is_delayed_and_is_the_whole_arrays(cube, tiled):
    _, summary = hsiclean.denoise(da.from_array(cube, 20), return_summary=True, **TILES)
    np.testing.assert_equal(dataclasses.asdict(summary.compute()), dataclasses.asdict(tiled[1]))


def test_each_chunk_is_read_once_to_measure_and_then_only_if_needed(cube, tmp_path):
    reads, steps = [], []

    def read(block):
        reads.append(block.shape)
        return block

    lazy = da.from_array(cube, (13, 11, -1)).map_blocks(read, meta=cube[:0, :0, :0])
    with dask.config.set({"temporary-directory": str(tmp_path)}):
        result = hsiclean.denoise(lazy, progress=steps.append, **TILES)
    assert len(reads) == lazy.npartitions and steps == sorted(steps) and steps[-1] == 1 and not os.listdir(tmp_path)
    reads.clear()
    result[0, 0].compute()
    assert 0 < len(reads) < lazy.npartitions / 2


@pytest.mark.filterwarnings("ignore::hsiclean.QualityWarning")
@pytest.mark.parametrize("kind", ["one tile", "counts", "beyond float32", "masked", "srlrtr", "known", "nothing to do"])
def test_any_cube_and_option_gives_the_whole_arrays_pixels(cube, kind):
    values, options = cube.copy(), dict(TILES)
    marks = np.zeros((ROWS, COLUMNS), bool)
    marks[20:24, 18:22] = True
    if kind == "one tile":
        options = {}
    elif kind == "counts":
        values = np.rint(300 * cube).astype(">i2")
        values[:, :6], values[30, 30] = -9999, 77
        options.update(nodata=77, bad_bands=[11])
    elif kind == "beyond float32":
        values = cube.astype(np.float64) * np.geomspace(1e-30, 1e50, cube.shape[2])
        values[25, 21, 3] = np.inf
    elif kind == "masked":
        values = np.ma.masked_array(cube, np.broadcast_to(marks[..., None], cube.shape))
    elif kind == "srlrtr":
        options.update(LOSSY)
    elif kind == "known":
        options.update(defects=marks, mask=np.roll(marks, 9), white=np.full((1, *cube.shape[1:]), 2), calibration=hsiclean.measure(da.from_array(cube, 30)))
    else:
        values[:] = 1
    result, expected = hsiclean.denoise(da.from_array(values, (23, 20, 8), asarray=False), **options).compute(), hsiclean.denoise(values, **options)
    assert_same(result, expected)
    assert_same(np.ma.getmaskarray(result), np.ma.getmaskarray(expected))


def test_smile_is_removed_as_from_the_whole_array(cube):
    """It is resampled before the tiles are blended, and not after, so the last digits differ."""
    options = {"desmile": True, "wavelengths": WAVELENGTHS, **TILES}
    expected, summary = hsiclean.denoise(with_smile(cube), return_summary=True, **options)
    assert summary.smile is not None
    np.testing.assert_allclose(hsiclean.denoise(da.from_array(with_smile(cube), 20), **options).compute(), expected, atol=1e-6)


def test_a_chunked_dataset_stays_lazy(cube, tiled):
    dataset = xarray.Dataset({"radiance": (("time", "band", "y", "x"), cube.transpose(2, 0, 1)[None])}).chunk({"y": 20})
    result = hsiclean.denoise(dataset, **TILES).radiance
    assert result.chunks == dataset.radiance.chunks and "--tile 28" in result.hsiclean_settings
    assert_same(result.values[0], tiled[0].transpose(2, 0, 1))


def test_doubts_come_at_once_and_a_tiles_warnings_when_it_is_solved(cube, clean):
    with pytest.warns(hsiclean.QualityWarning, match="band_axis=0"):
        hsiclean.denoise(da.from_array(clean.transpose(2, 0, 1), 15))
    result = hsiclean.denoise(da.from_array(cube, 30), **LOSSY)
    with pytest.warns(hsiclean.QualityWarning, match="signal may be lost"):
        result.compute(scheduler="synchronous")


def test_chunks_of_unknown_size_are_refused(cube):
    lazy = da.from_array(cube, 20)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        hsiclean.denoise(lazy[lazy[:, 0, 0] > 0])


def test_a_long_scene_is_swept_once_and_not_begun_in_many_places():
    lazy = da.ones((1024, 16, 2), chunks=(16, 16, 2), dtype=np.float32)
    held = []

    def count(_key, _result, _graph, state, _worker):
        held.append(sum(getattr(value, "nbytes", 0) for value in state["cache"].values()))

    result = hsiclean.denoise(lazy, tile=20, overlap=3)
    with Callback(posttask=count):
        dask.delayed(len)(list(result.map_blocks(lambda block: block[:1, :1, :1].copy()).to_delayed().ravel())).compute(scheduler="synchronous")
    assert max(held) < lazy.nbytes / 6
