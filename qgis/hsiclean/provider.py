"""The provider, and its one setting."""
from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider

from .algorithms import Convert, Denoise
from .program import SETTING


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

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff", "bsq", "bil", "bip", "img", "dat"]

    def supportsNonFileBasedOutput(self) -> bool:
        return False
