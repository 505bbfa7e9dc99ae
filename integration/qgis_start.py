"""Importing this starts a headless QGIS, with Processing and the plugin that is on the path."""
import json
import os
import sys

from qgis.core import QgsApplication, QgsProcessingFeedback

application = QgsApplication([], True)
application.initQgis()
sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))

import processing  # noqa: E402, F401
from processing.core.Processing import Processing  # noqa: E402
from processing.core.ProcessingConfig import ProcessingConfig  # noqa: E402, F401

import hsiclean  # noqa: E402

Processing.initialize()
plugin = hsiclean.classFactory(None)
plugin.initGui()


class Warnings(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.heard: list[str] = []

    def pushWarning(self, warning: str) -> None:
        self.heard.append(warning)


def finish(seen: object) -> None:
    print(json.dumps(seen), flush=True)
    os._exit(0)  # QGIS may crash while Python tears it down
