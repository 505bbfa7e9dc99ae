"""What each mode does to the analyses that follow it, on the real scenes of ../shared."""
import sys
from typing import Callable

import numpy as np
from common import SHARED, Array, denoise, row, table

sys.path.append(str(SHARED / "tools"))

Mode = Callable[[Array], Array]
MODES: dict[str, Mode] = {"Input": lambda cube: cube, "Default": denoise, "--repair-only": lambda cube: denoise(cube, "--repair-only")}


def mean_score(mode: Mode, judge: Callable[[Array, Array], float], *names: str) -> str:
    import cubes
    from real_board import DATA, scene
    scores = [judge(mode(scene(name)).astype("f8"), cubes.read(DATA / f"labelled/{name}.tif")) for name in names]
    return f"{np.mean(scores):.3f}"


def unmixing_error(mode: Mode, name: str) -> float:
    """The root mean square change of least-squares abundances that pushbroom noise leaves, for the scene's five purest pixels."""
    import cubes
    import sensor
    from real_board import scene
    clean = cubes.unit_bands(scene(name))
    pixels = clean.reshape(len(clean), -1)
    rest = pixels.astype("f8")
    purest = []
    for _ in range(5):
        purest.append(np.argmax((rest**2).sum(0)))
        direction = rest[:, purest[-1]] / np.linalg.norm(rest[:, purest[-1]])
        rest -= np.outer(direction, direction @ rest)
    error = mode(sensor.observe(clean, "pushbroom")).reshape(pixels.shape) - pixels
    return float(np.sqrt(np.mean((np.linalg.pinv(pixels[:, purest]) @ error) ** 2)))


def by_mode() -> None:
    from real_board import accuracy, anomaly_auc, methane, scene
    table("Mode", "Classes, accuracy", "Anomalies, AUC", "Abundances, error", "Methane, amplitude", "Methane, SNR")
    for title, mode in MODES.items():
        classes = mean_score(mode, accuracy, "indian-pines-aviris", "salinas-aviris", "pavia-rosis")
        anomalies = mean_score(mode, anomaly_auc, "texas-aviris", "abu-airport-2", "abu-beach-2", "abu-urban-2")
        unmixing = np.mean([unmixing_error(mode, name) for name in ("jasper-aviris", "pavia-rosis", "urban-hydice")])
        plumes = [methane(mode, scene(name), last_band) for name, last_band in (("salinas-aviris", 223), ("indian-pines-aviris", 219))]
        row(title, classes, anomalies, f"{unmixing:.3f}", *np.mean(plumes, 0))
