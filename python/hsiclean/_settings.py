"""Checks the settings' names and types, and puts them in the library's request. The library checks their ranges."""
import difflib
import math
import numbers
from typing import Any, Iterable, Literal, Mapping, TypedDict, get_args, get_origin, get_type_hints

import numpy as np


class Settings(TypedDict, total=False):
    """None is the same as leaving a setting out."""

    method: Literal["adaptive", "srlrtr", "none"]
    rank: int | None
    find_fill: bool
    assume_spectra: bool
    desmile: bool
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
# The fields of job.Options, and of each method's options within it.
LIMIT_FIELDS = {"tile": "Tile", "overlap": "Overlap", "threads": "Threads", "memory": "Memory"}
METHOD_FIELDS: dict[str, dict[str, str]] = {
    "adaptive": {"rank": "Rank", "strength": "Strength", "repair_only": "RepairOnly", "stripe_angle": "StripeAngle"},
    "srlrtr": {
        "rank": "Rank", "lambda_tv": "LambdaTV", "lambda_s": "LambdaS", "lambda_n": "LambdaN", "lambda_g": "LambdaG",
        "beta": "Beta", "beta_growth": "BetaGrowth", "iterations": "Iterations", "tolerance": "Tolerance",
    },
    "none": {},
}
# In the library zero means automatic, which is not what someone who types it means.
POSITIVE = {"rank", "strength", "tile", "threads", "memory"}
LARGEST_WHOLE = 2**60


def given(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of Settings that say something, checked."""
    found = {name: checked(name, value) for name, value in settings.items() if name in TYPES and value is not None}
    if found.get("repair_only") is False:
        del found["repair_only"]  # true of any method
    return found


def request(settings: Mapping[str, Any]) -> dict[str, Any]:
    left = given(settings)
    name = left.pop("method", "adaptive")
    method = {"Name": name, "SRLRTR" if name == "srlrtr" else "Adaptive": take(left, METHOD_FIELDS[name])}
    preset = ""
    if name == "srlrtr":
        preset = left.pop("preset", "simulated")
        method["Unscaled"] = not left.pop("normalize", True)
    options = {
        "Method": method,
        "Limits": take(left, LIMIT_FIELDS),
        "Search": {"SkipFill": not left.pop("find_fill", True), "AssumeSpectra": left.pop("assume_spectra", False)},
        "Known": {"Desmile": left.pop("desmile", False)},
    }
    if left:
        raise ValueError(f"the method {name} does not use {' or '.join(left)}; leave it out, or choose another method")
    return {"Preset": preset, "Options": options}


def take(left: dict[str, Any], fields: dict[str, str]) -> dict[str, Any]:
    return {field: left.pop(name) for name, field in fields.items() if name in left}


def check_names(function: str, names: Iterable[str], known: Iterable[str]) -> None:
    choices = list(known)
    for name in names:
        if name not in choices:
            close = difflib.get_close_matches(name, choices, n=1)
            remedy = f"did you mean {close[0]}?" if close else f"see help(hsiclean.{function})"
            raise TypeError(f"{function}() has no setting {name}; {remedy}")


def checked(name: str, value: object) -> object:
    """Return the value as JSON can carry it."""
    choices = get_args(TYPES[name])
    if get_origin(TYPES[name]) is Literal:
        if not isinstance(value, str) or value not in choices:
            raise ValueError(f"there is no {name} {value!r}; use {' or '.join(map(repr, choices))}")
        return value
    if TYPES[name] is bool:
        return switch(name, value)
    number = whole(name, value) if int in choices else finite(name, value)
    if name in POSITIVE and number <= 0:
        raise ValueError(f"{name} is {value}; give a positive number, or leave it out")
    return number


def switch(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} is {value!r}; give True or False")
    return bool(value)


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
