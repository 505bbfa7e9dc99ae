"""Removes noise, impulses, dead lines and stripes from hyperspectral cubes.

    clean = hsiclean.denoise(cube)  # rows, columns, bands
"""
from ._denoise import denoise
from ._messages import NoteWarning, QualityWarning
from ._summary import Fault, Summary

__all__ = ["Fault", "NoteWarning", "QualityWarning", "Summary", "denoise"]
