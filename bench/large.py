"""The worst case, on scenes large enough for the work that is left out where it does not pay."""
import sys
from typing import Any

import numpy as np
from common import BINARY, SHARED, Array

sys.path.append(str(SHARED / "tools"))

SIDE = 250


def enlarged(scene: Array) -> Array:
    """Sweep over the scene both ways, so that no line repeats its own ground as it would in a mirror."""
    import sensor
    long = sensor.strip(scene, SIDE)
    return sensor.strip(long.transpose(0, 2, 1), SIDE).transpose(0, 2, 1)


def signals_without_faults(board: Any, scenes: list[Array]) -> int:
    """The board's signals under white noise alone, where the most is left out. Return how many are not kept."""
    def run(cube: Array, *flags: str) -> Array:
        return board.denoise(str(BINARY), cube.astype("f4"), *flags)

    noisy = [scene + 0.02 * np.random.default_rng(0).standard_normal(scene.shape) for scene in scenes]
    plain = {flags: [run(cube, *flags) for cube in noisy] for flags in ((), ("--repair-only",))}
    failed = 0
    for cases in zip(*map(board.signals, scenes)):
        name, _, flags, least = cases[0]
        kept = min(((run(cube + signal, *flags) - without) * signal).sum() / (signal**2).sum()
                   for cube, without, (_, signal, _, _) in zip(noisy, plain[flags], cases))
        failed += board.row(name, kept >= least, f"kept {kept:.2f} (floor {least}), with no faults")
    return failed


def harm() -> None:
    import cubes
    import harm_board
    scenes = [enlarged(scene) for scene in harm_board.shared_scenes()]
    real = {path.stem: cubes.read(path) for path in sorted((SHARED / "data/hard").glob("*.tif"))}
    real = {name: cubes.mirror_to(cube, len(cube), SIDE, SIDE) for name, cube in real.items()}
    harm_board.score(lambda cube, *flags: harm_board.denoise(str(BINARY), cube, *flags), scenes, real, {}, 0)
    print(f"{signals_without_faults(harm_board, scenes)} cases with no faults fail")
