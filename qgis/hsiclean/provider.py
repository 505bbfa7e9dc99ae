"""The provider, and its one setting."""
from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider

from .algorithms import Convert, Denoise
from .measure import Measure
from .program import SETTING

FORMATS = [("GTiff", "tif"), ("GTiff", "tiff"), ("ENVI", "bsq"), ("ENVI", "bil"), ("ENVI", "bip"), ("ENVI", "img"), ("ENVI", "dat")]


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "hsiclean"

    def name(self) -> str:
        return "hsiclean"

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(Setting(self.name(), SETTING, "Program (empty to search the PATH)", "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(Denoise())
        self.addAlgorithm(Convert())
        self.addAlgorithm(Measure())

    # QGIS 4 asks for formats, and QGIS 3 for extensions.

    def defaultRasterFileFormat(self) -> str:
        return "GTiff"

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        return FORMATS

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return [extension for _format, extension in FORMATS]

    def supportsNonFileBasedOutput(self) -> bool:
        return False
