"""Converts layers that differ from their files, inside QGIS's Python. It prints each output's warnings as JSON."""
import os

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer
from qgis_start import Warnings, finish, processing

UTM = "EPSG:32633"
warnings = {}


def layer(source: str, crs: str = "") -> QgsRasterLayer:
    loaded = QgsRasterLayer(os.path.abspath(source))
    if crs:
        loaded.setCrs(QgsCoordinateReferenceSystem(crs))
    return loaded


def convert(source: QgsRasterLayer | str, output: str, **others: str) -> None:
    feedback = Warnings()
    processing.run("hsiclean:convert", {"INPUT": source, "OUTPUT": os.path.abspath(output), **others}, feedback=feedback)
    if feedback.heard:
        warnings[output] = feedback.heard


with_option = layer("world.tif|option:GEOREF_SOURCES=WORLDFILE")
convert(with_option, "option.tif")
convert(with_option.source(), "option as text.tif")

convert(layer("no crs.tif", UTM), "assigned.tif", EXTENT=f"500060,500150,3999910,3999970 [{UTM}]")
convert(layer("no crs.tif", "PROJ:+proj=tmerc +lon_0=12.5 +ellps=GRS80"), "custom.tif")
convert(layer("wrong crs.bsq", UTM), "replaced.bsq")
convert(layer("wrong crs.bsq"), "untouched.tif")
convert(layer("bare.tif", UTM), "unplaced.tif")

# The dialogs name a layer of the project by its file.
in_project = QgsProject.instance().addMapLayer(layer("no crs.tif", UTM))
convert(in_project.source(), "by name.tif")
finish(warnings)
