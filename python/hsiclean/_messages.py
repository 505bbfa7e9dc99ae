"""The package's warnings, and the messages of the library and the program in Python's words."""
import inspect
import os
import re
import warnings
from typing import Iterable


class NoteWarning(UserWarning):
    """Something was guessed in the input, or the method fell back."""


class QualityWarning(UserWarning):
    """A reason to look at the result, such as signal lost with the noise."""


# Both word their advice for the command.
PHRASES = {
    "--nodata none": "find_fill=False",
    "--assume-spectra": "assume_spectra=True",
    "--method adaptive": 'method="adaptive"',
    "add --overwrite": "give overwrite=True",
    "--oo": "open_options",
    "--co ": "creation_options ",
}
ARRAY_PHRASES = {
    "--bands": "bad_bands",
    "the residual": "the input minus the result",
    "the output's window": "the window (column, row, width, height)",
}
# A file's name may hold dashes too, but not after a space.
FLAG = re.compile(r"(?<![^\s(])(--[a-z][a-z-]*|(lambda-(tv|s|n|g)|beta-growth|stripe-angle|repair-only)\b)")
MEMORY = re.compile(r"--memory (\d+)MiB")


def from_library(message: str) -> str:
    return from_program(replaced(message, ARRAY_PHRASES))


def from_program(message: str) -> str:
    message = MEMORY.sub(r"memory=\1 * 2**20", replaced(message, PHRASES))
    return FLAG.sub(lambda flag: flag[0].lstrip("-").replace("-", "_"), message)


def replaced(message: str, phrases: dict[str, str]) -> str:
    for phrase, ours in phrases.items():
        message = message.replace(phrase, ours)
    return message


def tell(notes: Iterable[str] = (), doubts: Iterable[str] = ()) -> None:
    """Warn at the line that called the package."""
    level, frame = 1, inspect.currentframe()
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level, frame = level + 1, frame.f_back
    for note in notes:
        warnings.warn(note, NoteWarning, stacklevel=level)
    for doubt in doubts:
        warnings.warn(doubt, QualityWarning, stacklevel=level)
