"""Turns a map extent into a window of pixels."""
import math
from typing import Any

from qgis.core import QgsProcessingException, QgsRectangle

# How QGIS places a raster that has no georeferencing.
UNPLACED = [0, 1, 0, 0, 0, -1]
# An extent snapped to the pixel grid must not take in another row through rounding.
SLACK = 1e-6


def window(extent: QgsRectangle, raster: dict[str, Any]) -> str:
    """Return X,Y,W,H for the pixels that the extent touches, in a raster that may be rotated."""
    left, a, b, top, c, d = raster["transform"] or UNPLACED
    corners = [(x - left, y - top) for x in (extent.xMinimum(), extent.xMaximum()) for y in (extent.yMinimum(), extent.yMaximum())]
    columns = [(d * x - b * y) / (a * d - b * c) for x, y in corners]
    rows = [(a * y - c * x) / (a * d - b * c) for x, y in corners]
    x, y = max(0, math.floor(min(columns) + SLACK)), max(0, math.floor(min(rows) + SLACK))
    width = min(raster["columns"], math.ceil(max(columns) - SLACK)) - x
    height = min(raster["rows"], math.ceil(max(rows) - SLACK)) - y
    if width < 1 or height < 1:
        raise QgsProcessingException("The extent lies outside the input. Choose one that overlaps it, or leave it empty.")
    return f"{x},{y},{width},{height}"
