"""dask.distributed, with workers in processes of their own on loopback."""
import dask
import dask.array as da
import hsiclean
import numpy as np
import pytest
from conftest import LOSSY, assert_same, ground

distributed = pytest.importorskip("distributed")

WORKERS, WORKER_MEMORY = 2, 340 * 2**20
SHAPE, CHUNK = (16384, 256, 64), (64, 128, 64)
NOISE = 0.02
# A worker neither spills nor pauses, so it fits in its memory or is killed, which fails the run.
STRICT = {
    "distributed.worker.memory.target": False, "distributed.worker.memory.spill": False, "distributed.worker.memory.pause": False,
    "distributed.scheduler.allowed-failures": 0,
}


@pytest.fixture
def client(tmp_path):
    with dask.config.set({**STRICT, "temporary-directory": str(tmp_path)}):
        options = {"n_workers": WORKERS, "threads_per_worker": 1, "memory_limit": WORKER_MEMORY}
        addresses = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
        with distributed.LocalCluster(**options, **addresses) as cluster, distributed.Client(cluster) as connected:
            yield connected


def test_workers_give_the_whole_arrays_pixels_and_warn_the_client(client, cube):
    persisted = da.from_array(cube, (17, 30, 12)).persist()
    assert_same(hsiclean.denoise(persisted, tile=28).compute(), hsiclean.denoise(cube, tile=28))
    lossy = hsiclean.denoise(persisted, **LOSSY)
    with pytest.warns(hsiclean.QualityWarning, match="signal may be lost"):
        lossy.compute()
        client.get_events("warn")  # a round trip, behind the warning


def test_zarr_to_zarr_on_a_cube_three_times_the_memory_of_all_workers(client, tmp_path):
    zarr = pytest.importorskip("zarr")
    truth = ground(0, *CHUNK)
    stripes = np.random.default_rng(0).normal(0, NOISE, SHAPE[1:]).astype(np.float32)
    noise = np.random.default_rng(1).normal(0, NOISE, (2 * CHUNK[0], *SHAPE[1:])).astype(np.float32)
    noisy = zarr.create_array("noisy.zarr", shape=SHAPE, chunks=CHUNK, dtype="float64", compressors=None)
    strip = np.tile(truth, (1, SHAPE[1] // CHUNK[1], 1))
    for index, top in enumerate(range(0, SHAPE[0], CHUNK[0])):
        noisy[top:top + CHUNK[0]] = strip + stripes + noise[index % CHUNK[0]:][:CHUNK[0]]
    assert noisy.nbytes > 3 * WORKERS * WORKER_MEMORY
    workers = client.run(lambda dask_worker: dask_worker.id)

    hsiclean.denoise(da.from_zarr(f"{tmp_path}/noisy.zarr"), tile=112).to_zarr(f"{tmp_path}/clean.zarr")

    assert client.run(lambda dask_worker: dask_worker.id) == workers
    clean = zarr.open_array("clean.zarr")
    for top in range(0, SHAPE[0], CHUNK[0]):
        assert np.sqrt(np.mean((clean[top:top + CHUNK[0]] - strip) ** 2)) < NOISE / 2
