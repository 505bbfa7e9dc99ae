"""Quality on the real scenes, with the noise cases and the peers' results of ../shared/tools."""
import json
import sys
from typing import Any, Callable, Iterable

import numpy as np
from common import SHARED, Array, denoise, row, table

sys.path.append(str(SHARED / "tools"))


def tools() -> tuple[Any, dict[str, Any], dict[str, Array]]:
    import cubes
    peers = json.loads((SHARED / "tools/peers.json").read_text())
    return cubes, peers, {name: cubes.unit_bands(cubes.read(SHARED / f"data/scenes/{name}.tif")) for name in peers}


def psnr(clean: Array, other: Array, where: Array = True) -> float:
    return float(np.mean(-10 * np.log10(((clean - other) ** 2).mean((1, 2), where=where))))


def peers() -> None:
    cubes, recorded, scenes = tools()
    names = ["rctv", "l1hymixde", "lrtdtv", "mnf"]
    table("Noise", "adaptive", "srlrtr", *names)
    for case in cubes.CASES:
        ours = [np.mean([psnr(clean, denoise(cubes.degrade(clean, case), *flags)) for clean in scenes.values()])
                for flags in ((), ("--method=srlrtr", "--normalize=none"))]
        row(case, *ours, *(np.mean([recorded[scene][case][name] for scene in scenes]) for name in names))


def conditions() -> None:
    cubes, _, scenes = tools()
    worst_changes(cubes.degrade, cubes.CASES, scenes)


def sensor_conditions() -> None:
    import sensor
    worst_changes(sensor.observe, sensor.CASES, tools()[2])


def worst_changes(degrade: Callable[[Array, str], Array], cases: Iterable[str], scenes: dict[str, Array]) -> None:
    """The worst change in dB over the scenes, against the plain case on the same pixels."""
    table("Noise", "Counts, offset", "Gains 200-fold", "Along rows", "Nodata, straight", "Nodata, slanted", "--tile 80")
    for case in cases:
        changes = []
        for clean in scenes.values():
            noisy, (bands, rows, columns) = degrade(clean, case), clean.shape
            plain, (y, x) = denoise(noisy), np.mgrid[:rows, :columns]
            gains = 200 ** np.random.default_rng(0).random((bands, 1, 1))
            straight, slanted = x >= columns // 3, abs(x - columns / 2 + (y - rows / 2) / 4) < columns / 3
            changes.append([psnr(clean, result, where) - psnr(clean, plain, where) for result, where in (
                ((denoise(np.rint(4000 * noisy + 1000)) - 1000) / 4000, True), (denoise(noisy * gains) / gains, True),
                (denoise(noisy.transpose(0, 2, 1)).transpose(0, 2, 1), True),
                (denoise(np.where(straight, noisy, np.nan)), straight), (denoise(np.where(slanted, noisy, np.nan)), slanted),
                (denoise(noisy, "--tile=80"), True))])
        row(case, *np.min(changes, 0).round(2) + 0.0)


def weak_signals() -> None:
    """The least share kept of a square absorption, 6 bands wide at half depth, under the light noise."""
    cubes, _, scenes = tools()
    depths = 0.75, 1.5, 3, 6, 10
    noisy = [cubes.degrade(clean, "light") for clean in scenes.values()]
    plain = [denoise(cube) for cube in noisy]
    table("Side in pixels", *(f"Depth {depth:g} σ" for depth in depths))
    for side in 1, 3, 7, 14:
        kept = []
        for cube, without in zip(noisy, plain):
            signal, bands = np.zeros(cube.shape), np.arange(len(cube))[:, None, None]
            signal[:, 50:50 + side, 30:30 + side] = -0.02 * np.exp(-0.5 * ((bands - 0.4 * len(cube)) / 2.5) ** 2)
            kept.append([((denoise(cube + depth * signal) - without) * signal).sum() / (depth * signal**2).sum() for depth in depths])
        row(side, *(f"{max(0, share):.0%}" for share in np.min(kept, 0)))
