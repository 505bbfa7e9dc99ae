"""What a JSON document promises: the path and type of each field, and the words that programs match on."""
import json
import re
from typing import Any, Iterator

TYPE_NAMES = {dict: "an object", list: "a list", str: "text", bool: "true or false", int: "a number", float: "a number"}
FIXED_VALUES = re.compile(r"\.(event|stage|status|method|reason|skipped|version)$")
# Whether these appear depends on the default method's estimates, which are free to improve.
REMARKS = re.compile(r"\.summary\.(warnings|fallbacks)|\.(warnings|notes|fallbacks)\[\]")
LINES_FOUND = re.compile(r"\.summary\.dead_lines|\.dead_lines\[\]|\.stripe_angle is ")


def walk(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    yield path, value
    if isinstance(value, dict):
        for key, item in value.items():
            yield from walk(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from walk(item, f"{path}[]")


def describe(document: Any) -> set[str]:
    lines = {line for path, value in walk(document) if path for line in describe_field(path, value)}
    text = json.dumps(document)
    if "--method adaptive" in text or '"smile_error_nm"' in text:
        lines = {line for line in lines if not REMARKS.search(line)}
    # Told their direction, any method finds the plain stripes and the dead line of the made-up scene.
    if "--stripe-angle" not in text:
        lines = {line for line in lines if not LINES_FOUND.search(line)}
    return lines


def describe_field(path: str, value: Any) -> Iterator[str]:
    yield f"{path} exists"
    if value is None:
        return
    yield f"{path} is {TYPE_NAMES[type(value)]}"
    if FIXED_VALUES.search(path) and isinstance(value, (str, int)):
        yield f"{path} = {value}"
    # The settings show the defaults in force, and that each flag took effect.
    if path.endswith(".settings"):
        yield from (f"{path} has {setting}" for setting in re.split(r" (?=--)", value))
