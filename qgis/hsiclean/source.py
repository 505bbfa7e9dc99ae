"""What QGIS knows of the input, as the program's file name and flags."""
import os
from dataclasses import dataclass, field
from typing import Any, Optional

from qgis.core import (
    QgsCoordinateReferenceSystem, QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException, QgsProviderRegistry, QgsRasterLayer,
)


@dataclass
class Source:
    name: str
    open_flags: list[str] = field(default_factory=list)
    # A CRS that was given to the layer in QGIS, and that its file does not have.
    assigned_crs: Optional[QgsCoordinateReferenceSystem] = None
    # Whether values were made nodata in the layer's properties, which its file does not know of.
    extra_nodata: bool = False


def is_file(value: Any) -> bool:
    return isinstance(value, str) and os.path.exists(value)


def as_list(value: Any) -> list[Any]:
    """A parameter of several layers may be given one, or none."""
    if isinstance(value, (list, tuple)):
        return list(value)
    return [value] if value else []


def is_loaded(path: Any, context: QgsProcessingContext) -> bool:
    """The dialogs name a layer of the project by its file."""
    layers = context.project().mapLayers().values() if context.project() else []
    return any(isinstance(layer, QgsRasterLayer) and layer.isValid() and layer.source() == path for layer in layers)


def of_parameter(algorithm: QgsProcessingAlgorithm, name: str, parameters: dict[str, Any], context: QgsProcessingContext) -> Source:
    given = parameters.get(name)
    if is_file(given) and not is_loaded(given, context):
        return Source(str(given))
    return of_layer(algorithm.parameterAsRasterLayer(parameters, name, context))


def of_layer(layer: Optional[QgsRasterLayer]) -> Source:
    if layer is None or layer.providerType() != "gdal":
        raise QgsProcessingException("Each input must be a raster file. Save the layer as GeoTIFF first.")
    registry = QgsProviderRegistry.instance()
    parts = registry.decodeUri("gdal", layer.source())
    options = parts.pop("openOptions", None) or []
    name = registry.encodeUri("gdal", parts) if options else layer.source()
    source = Source(name, [f"--oo={option}" for option in options])
    if layer.crs().isValid() and layer.crs() != layer.dataProvider().crs():
        source.assigned_crs = layer.crs()
    source.extra_nodata = bool(layer.dataProvider().userNoDataValues(1))
    return source


def crs_flag(crs: QgsCoordinateReferenceSystem) -> str:
    """A code is short, and GeoTIFF can store it as it is."""
    code = crs.authid()
    return f"--crs={code if code.startswith('EPSG:') else crs.toWkt()}"
