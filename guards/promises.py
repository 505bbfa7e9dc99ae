"""A promise is a line of text about a subject, such as a command. A later build may add lines, and must keep each one."""
import json
from pathlib import Path

Promises = dict[str, set[str]]


def save(path: Path, promises: Promises) -> None:
    listed = {subject: sorted(lines) for subject, lines in promises.items()}
    path.write_text(json.dumps(listed, indent=1) + "\n")


def load(path: Path) -> Promises:
    listed = json.loads(path.read_text())
    assert listed, f"{path} promises nothing"
    return {subject: set(lines) for subject, lines in listed.items()}


def broken(released: Promises, now: Promises) -> list[str]:
    return [f"{subject}: {line}" for subject, lines in released.items() for line in sorted(lines - now.get(subject, set()))]
