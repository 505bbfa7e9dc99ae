"""What a run found and did."""
from dataclasses import dataclass
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

from ._messages import from_library, from_program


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
    smile: float | None = None
    """The range across the track, in nanometres, of the shifts that desmile removed."""
    settings: str = ""
    """The command's flags that decide the result."""


def of_library(found: dict[str, Any], scales: NDArray[Any], notes: Sequence[str] = (), doubts: Sequence[str] = ()) -> Summary:
    """Join the library's summary, in which an empty list is null, with what the package found itself."""
    return read(found | {
        "noise": found["noise"] and (found["noise"] * scales.ravel()).tolist(),
        "fallbacks": [{name.lower(): value for name, value in fallback.items()} for fallback in found["fallbacks"] or ()],
        "notes": [*map(from_library, found["notes"] or ()), *notes],
        "warnings": [*doubts, *map(from_library, found["warnings"] or ())],
    })


def of_program(found: dict[str, Any]) -> Summary:
    """The program counts bands from 1, and leaves out what is empty."""
    return read(found | {
        "skipped": [skipped["band"] - 1 for skipped in found["skipped"]],
        "fallbacks": [fallback | {"bands": [band - 1 for band in fallback["bands"]]} for fallback in found.get("fallbacks", ())],
        "notes": map(from_program, found["notes"]),
        "warnings": map(from_program, found.get("warnings", ())),
    })


def read(found: dict[str, Any]) -> Summary:
    return Summary(
        tiles=found["tiles"],
        skipped=tuple(found["skipped"] or ()),
        rank=found["rank"],
        iterations=found.get("iterations", 0),
        noise=np.array(found["noise"], np.float64) if found.get("noise") else None,
        stripe_angle=found["stripe_angle"],
        repaired=float(found["repaired"]),
        faults=tuple(map(read_fault, found.get("faults") or ())),
        notes=tuple(found["notes"]),
        warnings=tuple(found["warnings"]),
        fallbacks=tuple(map(read_fallback, found["fallbacks"])),
        smile=found.get("smile_nm"),
        settings=found["settings"],
    )


def read_fault(found: dict[str, Any]) -> Fault:
    return Fault(kind=found["kind"], strength=found["strength"], angle=found.get("angle"), wavy=found.get("wavy", False))


def read_fallback(found: dict[str, Any]) -> Fallback:
    place = found["window"]
    window = place["x"], place["y"], place["width"], place["height"]
    return Fallback(reason=found["reason"], bands=tuple(found["bands"]), window=window, applied=found["applied"])
