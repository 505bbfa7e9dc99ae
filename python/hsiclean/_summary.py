"""What a run found and did."""
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._messages import in_python


@dataclass(frozen=True, kw_only=True)
class Fault:
    """A term of the instrument that was found and dealt with."""

    kind: str
    """Such as "offsets", "gains" or "photon-noise". Later releases may add kinds."""
    strength: float
    angle: float | None
    """That of the lines or of the pick-up's crests, in degrees from the columns."""
    wavy: bool


@dataclass(frozen=True, kw_only=True)
class Fallback:
    """Some bands that were left as they were, wholly or in part."""

    reason: str
    """One of "no-information", "too-few-samples" and "failed-check". Later releases may add reasons."""
    bands: tuple[int, ...]
    window: tuple[int, int, int, int]
    """The first column, first row, width and height that enclose the tiles concerned."""
    applied: float
    """The least share of the method's change that was made all the same."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Summary:
    """What a run found and did. Bands count from 0. Later releases may add fields."""

    tiles: int
    skipped: tuple[int, ...]
    """The bands that passed through unchanged: bad, empty, constant, or not part of a spectrum."""
    rank: int
    """The median over the tiles."""
    iterations: int
    """The most that srlrtr ran on a tile."""
    noise: NDArray[np.float64] | None
    """Each band's standard deviation in the cube's units, or 0 for a skipped band. None if it was not estimated."""
    stripe_angle: float | None
    repaired: float
    """The share of samples that were replaced as impulses or dead."""
    faults: tuple[Fault, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    fallbacks: tuple[Fallback, ...] = ()


def read(found: dict[str, Any], scales: NDArray[Any], notes: list[str], doubts: list[str]) -> Summary:
    """Join the library's pipeline.Summary, in which an empty list is null, with what the package found itself."""
    return Summary(
        tiles=found["Tiles"],
        skipped=tuple(found["Skipped"] or ()),
        rank=found["Rank"],
        iterations=found["Iterations"],
        noise=(found["Noise"] * scales.ravel()).astype(np.float64) if found["Noise"] else None,
        stripe_angle=found["StripeAngle"],
        repaired=float(found["Repaired"]),
        faults=tuple(map(read_fault, found["Faults"] or ())),
        notes=(*map(in_python, found["Notes"] or ()), *notes),
        warnings=(*doubts, *map(in_python, found["Warnings"] or ())),
        fallbacks=tuple(map(read_fallback, found["Fallbacks"] or ())),
    )


def read_fault(found: dict[str, Any]) -> Fault:
    return Fault(kind=found["kind"], strength=found["strength"], angle=found.get("angle"), wavy=found.get("wavy", False))


def read_fallback(found: dict[str, Any]) -> Fallback:
    place = found["Window"]
    window = place["x"], place["y"], place["width"], place["height"]
    return Fallback(reason=found["Reason"], bands=tuple(found["Bands"]), window=window, applied=found["Applied"])
