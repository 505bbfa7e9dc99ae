"""Removes noise, impulses, dead lines and stripes from hyperspectral cubes.

    clean = hsiclean.denoise(cube)  # rows, columns, bands
    hsiclean.denoise_file("scene.hdr", "clean.tif")
"""
from ._denoise import denoise
from ._files import denoise_file
from ._info import Info, info
from ._measure import measure
from ._measurement import Measurement
from ._messages import NoteWarning, QualityWarning
from ._open import open
from ._summary import Fallback, Fault, Summary
from ._version import __version__

__all__ = [
    "Fallback", "Fault", "Info", "Measurement", "NoteWarning", "QualityWarning", "Summary", "__version__",
    "denoise", "denoise_file", "info", "measure", "open",
]
