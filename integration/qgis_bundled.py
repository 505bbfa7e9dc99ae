"""Runs inside QGIS's Python, with a plugin that holds the program unpacked on the path. It prints what it saw as JSON."""
import sys

from osgeo import gdal
from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtWidgets import QMenu
from qgis_start import finish, hsiclean, plugin, processing


class Window:
    menu = QMenu()

    def pluginHelpMenu(self):
        return self.menu


processing.run("hsiclean:denoise", {"INPUT": sys.argv[1], "OUTPUT": "clean.tif"})
seen = {"QGIS's GDAL": gdal.__version__, "version": "".join(hsiclean.program._output(["--version"], QgsProcessingFeedback()))}
plugin.unload()
plugin = hsiclean.classFactory(Window())
plugin.initGui()
seen["help"] = [action.text() for action in Window.menu.actions()]
plugin.unload()
seen["help afterwards"] = [action.text() for action in Window.menu.actions()]
finish(seen)
