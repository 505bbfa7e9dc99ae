"""Checks the settings' names and types, and puts them in the library's request. The library checks their ranges."""
import difflib
import math
import numbers
from typing import Any, Literal, TypedDict, get_args, get_origin, get_type_hints

import numpy as np


class Settings(TypedDict, total=False):
    """None is the same as leaving a setting out."""

    method: Literal["adaptive", "srlrtr"]
    rank: int | None
    find_fill: bool
    assume_spectra: bool
    tile: int | None
    overlap: int | None
    threads: int | None
    memory: int | None

    strength: float | None
    repair_only: bool
    stripe_angle: float | None

    preset: Literal["simulated", "real"]
    lambda_tv: float | None
    lambda_s: float | None
    lambda_n: float | None
    lambda_g: float | None
    beta: float | None
    beta_growth: float | None
    iterations: int | None
    tolerance: float | None
    normalize: bool


TYPES = get_type_hints(Settings)
# The fields of pipeline.Options, and of each method's options within it.
SHARED_FIELDS = {"assume_spectra": "AssumeSpectra", "tile": "Tile", "overlap": "Overlap", "threads": "Threads", "memory": "Memory"}
METHOD_FIELDS = {
    "adaptive": {"rank": "Rank", "strength": "Strength", "repair_only": "RepairOnly", "stripe_angle": "StripeAngle"},
    "srlrtr": {
        "rank": "Rank", "lambda_tv": "LambdaTV", "lambda_s": "LambdaS", "lambda_n": "LambdaN", "lambda_g": "LambdaG",
        "beta": "Beta", "beta_growth": "BetaGrowth", "iterations": "Iterations", "tolerance": "Tolerance",
    },
}
# In the library zero means automatic, which is not what someone who types it means.
POSITIVE = {"rank", "strength", "tile", "threads", "memory"}
LARGEST_WHOLE = 2**60


def request(settings: dict[str, Any]) -> dict[str, Any]:
    check_names(settings)
    left: dict[str, Any] = {name: checked(name, value) for name, value in settings.items() if value is not None}
    if left.get("repair_only") is False:
        del left["repair_only"]  # true of either method
    method = left.pop("method", "adaptive")
    options = take(left, SHARED_FIELDS)
    options["Method"] = method
    options["SkipFillSearch"] = not left.pop("find_fill", True)
    preset = ""
    if method == "srlrtr":
        preset = left.pop("preset", "simulated")
        options["Unscaled"] = not left.pop("normalize", True)
        options["SRLRTR"] = take(left, METHOD_FIELDS[method])
    else:
        options["Adaptive"] = take(left, METHOD_FIELDS[method])
    if left:
        raise ValueError(f"the method {method} does not use {' or '.join(left)}; leave it out, or choose the other method")
    return {"Preset": preset, "Options": options}


def take(left: dict[str, Any], fields: dict[str, str]) -> dict[str, Any]:
    return {field: left.pop(name) for name, field in fields.items() if name in left}


def check_names(settings: dict[str, Any]) -> None:
    for name in settings.keys() - TYPES.keys():
        close = difflib.get_close_matches(name, [*TYPES, "band_axis", "nodata", "bad_bands", "progress", "return_summary"], n=1)
        remedy = f"did you mean {close[0]}?" if close else "see help(hsiclean.denoise)"
        raise TypeError(f"denoise() has no setting {name}; {remedy}")


def checked(name: str, value: object) -> object:
    """Return the value as JSON can carry it."""
    choices = get_args(TYPES[name])
    if get_origin(TYPES[name]) is Literal:
        if not isinstance(value, str) or value not in choices:
            raise ValueError(f"there is no {name} {value!r}; use {' or '.join(map(repr, choices))}")
        return value
    if TYPES[name] is bool:
        if not isinstance(value, (bool, np.bool_)):
            raise TypeError(f"{name} is {value!r}; give True or False")
        return bool(value)
    number = whole(name, value) if int in choices else finite(name, value)
    if name in POSITIVE and number <= 0:
        raise ValueError(f"{name} is {value}; give a positive number, or leave it out")
    return number


def whole(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} is {value!r}; give an integer")
    if abs(int(value)) > LARGEST_WHOLE:
        raise ValueError(f"{name} is {value}; give a smaller number")
    return int(value)


def finite(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} is {value!r}; give a number")
    if not math.isfinite(value):
        raise ValueError(f"{name} is {value}; give a finite number")
    return float(value)
