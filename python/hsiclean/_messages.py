"""The package's warnings, and the library's messages in Python's words."""
import re


class NoteWarning(UserWarning):
    """Something was guessed in the input, or the method fell back."""


class QualityWarning(UserWarning):
    """A reason to look at the result, such as signal lost with the noise."""


# The library words its advice for the command.
PHRASES = {
    "--nodata none": "find_fill=False",
    "--assume-spectra": "assume_spectra=True",
    "--method adaptive": 'method="adaptive"',
    "--bands": "bad_bands",
    "the residual": "the input minus the result",
    "the output's window": "the window (column, row, width, height)",
}
FLAG = re.compile(r"--[a-z][a-z-]*|\b(lambda-(tv|s|n|g)|beta-growth|stripe-angle|repair-only)\b")


def in_python(message: str) -> str:
    for phrase, ours in PHRASES.items():
        message = message.replace(phrase, ours)
    return FLAG.sub(lambda flag: flag[0].lstrip("-").replace("-", "_"), message)
