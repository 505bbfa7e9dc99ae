"""Removes noise, impulses, dead lines and stripes from hyperspectral cubes.

    clean = hsiclean.denoise(cube)  # rows, columns, bands
"""
from ._denoise import denoise
from ._messages import NoteWarning, QualityWarning
from ._summary import Fallback, Fault, Summary

__all__ = ["Fallback", "Fault", "NoteWarning", "QualityWarning", "Summary", "denoise"]
