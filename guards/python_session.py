"""Runs with the Python package on the path. It prints the promises of each public name as JSON."""
import dataclasses
import importlib
import inspect
import json
from types import UnionType
from typing import Any, Iterator, Literal, Union, get_args, get_origin, get_type_hints


def alternatives(hint: Any) -> list[str]:
    """One line for each lets a later release take more."""
    if get_origin(hint) in (Union, UnionType):
        return [line for part in get_args(hint) for line in alternatives(part)]
    if get_origin(hint) is Literal:
        return [repr(value) for value in get_args(hint)]
    return [(get_origin(hint) or hint).__name__]


def describe_function(function: Any) -> Iterator[str]:
    parameters = inspect.signature(function).parameters.values()
    for place, parameter in enumerate(parameters):
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"takes {parameter.name} in place {place}"
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"takes {parameter.name} by name"
        if parameter.default is not parameter.empty:
            yield f"{parameter.name} defaults to {parameter.default!r}"
        if parameter.kind == parameter.VAR_KEYWORD:
            yield from describe_settings()
    # One line for them all, because a new required argument would break every call.
    required = [p.name for p in parameters if p.default is p.empty and p.kind != p.VAR_KEYWORD]
    yield f"requires only {', '.join(required)}"


def describe_settings() -> Iterator[str]:
    for name, hint in get_type_hints(importlib.import_module("hsiclean._settings").Settings).items():
        yield f"takes {name} by name"
        yield from (f"{name} may be {kind}" for kind in alternatives(hint))


def describe_class(kind: type) -> Iterator[str]:
    yield from (f"is a kind of {base.__name__}" for base in kind.__mro__[1:])
    if dataclasses.is_dataclass(kind):
        for name, hint in get_type_hints(kind).items():
            yield f"has {name}, which is {' or '.join(alternatives(hint))}"


def describe(value: Any) -> list[str]:
    if inspect.isclass(value):
        return list(describe_class(value))
    if callable(value):
        return list(describe_function(value))
    return [f"is a {type(value).__name__}"]


if __name__ == "__main__":
    package = importlib.import_module("hsiclean")
    print(json.dumps({f"hsiclean.{name}": describe(getattr(package, name)) for name in package.__all__}))
