"""How the errors of a result are correlated, and whether its uncertainty holds on real scenes."""
import sys
import tempfile

import numpy as np
from common import SHARED, Array, denoise, row, table

sys.path.append(str(SHARED / "tools"))


def with_uncertainty(cube: Array, *flags: str) -> tuple[Array, Array]:
    with tempfile.TemporaryDirectory() as folder:
        out = denoise(cube, f"--uncertainty={folder}/sigma.bsq", *flags)
        return out.astype("f8"), np.fromfile(f"{folder}/sigma.bsq", "f4").reshape(cube.shape).astype("f8")


def correlation(scores: Array, axis: int, lag: int) -> float:
    along = np.moveaxis(scores, axis, 0)
    return float(np.mean(along[lag:] * along[:-lag]) / np.mean(scores**2))


def error_of_means(scores: Array, shape: tuple[int, int, int]) -> float:
    """The error of the mean over so many bands, rows and columns, as a share of one sample's."""
    counts = [length // side for length, side in zip(scores.shape, shape)]
    whole = scores[tuple(slice(count * side) for count, side in zip(counts, shape))]
    means = whole.reshape([size for pair in zip(counts, shape) for size in pair]).mean((1, 3, 5))
    return float(np.sqrt(np.mean(means**2) / np.mean(scores**2)))


def correlations() -> None:
    import sensor
    from harm_board import shared_scenes
    table("Noise", "Next band", "10 bands on", "Next row", "Next column", "10 rows on", "Mean of 10 bands", "Mean of 10x10 pixels")
    scenes = shared_scenes()
    for case, *flags in ("white",), ("pushbroom",), ("white", "--repair-only"), ("pushbroom", "--repair-only"):
        figures = []
        for clean in scenes:
            out, sigma = with_uncertainty(sensor.observe(clean, case), *flags)
            scores = (out - clean) / sigma
            lags = [correlation(scores, axis, lag) for axis, lag in ((0, 1), (0, 10), (1, 1), (2, 1), (1, 10))]
            figures.append([*lags, error_of_means(scores, (10, 1, 1)), error_of_means(scores, (1, 10, 10))])
        row(" ".join((case, *flags)), *np.mean(figures, 0))


def disagreement(cube: Array) -> Array:
    """For each odd band, its distance from the mean of the even ones beside it, over what their uncertainties claim.

    The halves are denoised apart. What the scene's strongest components explain of that distance is the spectra's own curvature.
    """
    components = 8
    (even, even_sigma), (odd, odd_sigma) = with_uncertainty(cube[::2]), with_uncertainty(cube[1::2])
    count = len(even) - 1
    apart = (odd[:count] - (even[:-1] + even[1:]) / 2).reshape(count, -1)
    claimed = (odd_sigma[:count] ** 2 + ((even_sigma[:-1] + even_sigma[1:]) / 2) ** 2).reshape(count, -1)
    whitened = (np.concatenate([even, odd]) / np.concatenate([even_sigma, odd_sigma]).mean((1, 2), keepdims=True)).reshape(len(cube), -1)
    strongest = np.linalg.eigh(np.cov(whitened))[1][:, -components:]
    maps = np.vstack([strongest.T @ whitened, np.ones(whitened.shape[1])]).T
    rest = apart - (maps @ np.linalg.lstsq(maps, apart.T, rcond=None)[0]).T
    return np.sqrt(np.mean(rest**2, 1) / np.mean(claimed, 1))


def odd_and_even() -> None:
    from real_board import scene
    table("Scene", "Lower quartile of the bands", "Median", "Upper quartile")
    for name in "indian-pines-aviris", "salinas-aviris", "pavia-rosis", "urban-hydice", "paris-hyperion":
        row(name, *np.nanpercentile(disagreement(scene(name)), (25, 50, 75)))


def both() -> None:
    correlations()
    print()
    odd_and_even()
