"""The parameters that say what is known of an instrument, which denoise and measure share."""
from typing import Any, Iterable

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingParameterDefinition, QgsProcessingParameterFile

from . import inputs, source

RASTERS = {
    "DARK": "Dark frames, to subtract",
    "WHITE": "White frames, to give reflectance",
    "DEFECTS": "Pixels, samples or detectors to repair, where not 0",
    "MASK": "Pixels to leave alone, such as cloud, where not 0",
}
FILES = {
    "CALIBRATION": ("Calibration, from Measure", "Calibrations (*.npz)"),
    "WAVELENGTHS": ("Wavelengths, for an input that has none", "Tables and headers (*.txt *.csv *.hdr);;All files (*.*)"),
}


def parameter(name: str) -> QgsProcessingParameterDefinition:
    if name in RASTERS:
        return inputs.Input(name, RASTERS[name], optional=True)
    label, file_filter = FILES[name]
    return QgsProcessingParameterFile(name, label, optional=True, fileFilter=file_filter)


def flags(algorithm: QgsProcessingAlgorithm, names: Iterable[str], parameters: dict[str, Any], context: QgsProcessingContext) -> list[str]:
    """It reads layers, so call it on the thread that owns them."""
    def path(name: str) -> str:
        if name in RASTERS:
            return source.of_parameter(algorithm, name, parameters, context).name
        return str(algorithm.parameterAsFile(parameters, name, context))

    return [f"--{name.lower()}={path(name)}" for name in names if parameters.get(name)]
