"""Shows a result in colour when QGIS loads it."""
from qgis.core import (
    QgsContrastEnhancement, QgsMapLayer, QgsMultiBandColorRenderer, QgsProcessingContext, QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface, QgsRasterLayer, QgsRasterMinMaxOrigin,
)


class ColourComposite(QgsProcessingLayerPostProcessorInterface):
    # QGIS holds only the C++ half of a post-processor, so the Python half must be kept alive here.
    waiting: list["ColourComposite"] = []

    def __init__(self, bands: list[int]) -> None:
        super().__init__()
        self.bands = bands
        self.waiting.append(self)

    def postProcessLayer(self, layer: QgsMapLayer, _context: QgsProcessingContext, _feedback: QgsProcessingFeedback) -> None:
        if isinstance(layer, QgsRasterLayer) and layer.bandCount() >= 3:
            layer.setRenderer(QgsMultiBandColorRenderer(layer.dataProvider(), *self.bands))
            stretch = QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum
            layer.setContrastEnhancement(stretch, QgsRasterMinMaxOrigin.Limits.CumulativeCut)
            layer.triggerRepaint()


def show_in_colour(path: str, bands: list[int], context: QgsProcessingContext) -> None:
    if context.willLoadLayerOnCompletion(path):
        context.layerToLoadOnCompletionDetails(path).setPostProcessor(ColourComposite(bands))
