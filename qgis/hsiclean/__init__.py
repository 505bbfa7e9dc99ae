"""A QGIS Processing provider that runs the hsiclean program."""
from typing import Any, Optional

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from .program import HELP_URL
from .provider import Provider


class Plugin:
    def __init__(self, interface: Any) -> None:
        self.interface = interface  # None without a window
        self.provider: Optional[Provider] = None
        self.help: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self.interface is not None:
            self.help = self.interface.pluginHelpMenu().addAction("hsiclean")
            self.help.triggered.connect(lambda: QDesktopServices.openUrl(QUrl(HELP_URL)))

    def unload(self) -> None:
        if self.help is not None:
            self.interface.pluginHelpMenu().removeAction(self.help)
            self.help = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None


def classFactory(interface: Any) -> Plugin:
    return Plugin(interface)
