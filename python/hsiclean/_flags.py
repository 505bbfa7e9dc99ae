"""Spells keywords as the command's flags. The program checks their ranges."""
import numbers
import os
from typing import Any, Iterable, Mapping

from . import _settings
from ._settings import switch, whole

SWITCHES = {"drop_bad_bands", "ortho", "overwrite"}
PAIRS = {"open_options": "oo", "creation_options": "co"}
REPEATED = {"include", "exclude"}
# How the numbers of each are joined, and how many it takes.
LISTS = {"bands": (",", None), "window": (",", 4), "shape": ("x", 2)}


def spell(options: Mapping[str, Any]) -> list[str]:
    _settings.request(options)  # for its errors
    settings = _settings.given(options)
    if settings.get("find_fill") is False and options.get("nodata") is not None:
        raise ValueError("for a file, nodata and find_fill=False cannot both be given; leave one out")
    flags = [flag for name, value in settings.items() for flag in of_setting(name, value)]
    others = {name: value for name, value in options.items() if name not in _settings.TYPES and value is not None}
    return flags + [flag for name, value in others.items() for flag in of_option(name, value)]


def flag(name: str, value: object = True) -> str:
    return "--" + name.replace("_", "-") + ("" if value is True else f"={value}")


def of_setting(name: str, value: object) -> list[str]:
    if name == "find_fill":
        return [] if value else [flag("nodata", "none")]
    if name == "normalize":
        return [flag(name, "auto" if value else "none")]
    return [] if value is False else [flag(name, value)]


def of_option(name: str, value: Any) -> list[str]:
    if name in SWITCHES:
        return [flag(name)] if switch(name, value) else []
    if name in PAIRS:
        if not isinstance(value, Mapping):
            raise TypeError(f"{name} is {value!r}; give a dict")
        return [flag(PAIRS[name], f"{key}={setting}") for key, setting in value.items()]
    if name in REPEATED:
        return [flag(name, text(name, pattern)) for pattern in ([value] if isinstance(value, str) else value)]
    if name in LISTS and not isinstance(value, str):
        return [flag(name, joined(name, value))]
    if name == "axes" and isinstance(value, (list, tuple)):
        return [flag(name, ",".join(value))]
    if name == "nodata":
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise TypeError(f"nodata is {value!r}; give one number. To stop the search for fill, give find_fill=False")
        return [flag(name, int(value) if isinstance(value, numbers.Integral) else float(value))]
    return [flag(name, text(name, value))]


def joined(name: str, values: Any) -> str:
    separator, count = LISTS[name]
    if not isinstance(values, Iterable):
        raise TypeError(f"{name} is {values!r}; give a list of integers")
    parts = [str(whole(f"a part of {name}", value)) for value in values]
    if not parts or len(parts) != (count or len(parts)):
        raise ValueError(f"{name} has {len(parts)} numbers; give {count or 'one or more'}")
    return separator.join(parts)


def text(name: str, value: object) -> str:
    if not isinstance(value, (str, os.PathLike)):
        raise TypeError(f"{name} is a {type(value).__name__}; for files, give text or a path")
    return os.fsdecode(value)
