"""hsiclean:measure."""
from typing import Any, Optional

from qgis.core import (
    QgsProcessing, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback, QgsProcessingOutputNumber, QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination, QgsProcessingParameterMultipleLayers, QgsProcessingParameterString, QgsProcessingUtils,
)

from . import instrument, program, source
from .algorithms import BANDS_LABEL, NODATA_LABEL, Algorithm, Parameters


class Measure(Algorithm):
    KNOWN = ["DARK", "WHITE", "MASK", "WAVELENGTHS"]

    def name(self) -> str:
        return "measure"

    def displayName(self) -> str:
        return "Measure instrument"

    def shortHelpString(self) -> str:
        return ("Measures each band's noise, and the stripes, dead detectors and smile, on scenes of one instrument. It changes none.\n"
                "Three or more scenes of different ground, not yet on a map, give a calibration for Denoise to start from.")

    def initAlgorithm(self, _configuration: Optional[Parameters] = None) -> None:
        self.addParameter(QgsProcessingParameterMultipleLayers("INPUT", "Scenes", QgsProcessing.SourceType.TypeRaster, optional=True))
        self.addParameter(QgsProcessingParameterFile("FOLDER", "Folder of scenes", QgsProcessingParameterFile.Behavior.Folder, optional=True))
        self.addParameter(QgsProcessingParameterString("BANDS", BANDS_LABEL, optional=True))
        self.addParameter(QgsProcessingParameterString("NODATA", NODATA_LABEL, optional=True))
        for name in self.KNOWN:
            self.add_advanced(instrument.parameter(name))
        self.addParameter(QgsProcessingParameterFileDestination("CALIBRATION", "Calibration", "Calibrations (*.npz)", optional=True))
        self.addParameter(QgsProcessingParameterFileDestination("REPORT", "Report", "HTML files (*.html)", optional=True))
        self.addOutput(QgsProcessingOutputNumber("SMILE", "Smile across the track, in nanometres"))

    def prepareAlgorithm(self, parameters: Parameters, context: QgsProcessingContext, _feedback: QgsProcessingFeedback) -> bool:
        """Layers are read here, on the thread that owns them."""
        self.scenes = [file_of(given, context) for given in source.as_list(parameters.get("INPUT"))]
        if parameters.get("FOLDER"):
            self.scenes.append(self.parameterAsFile(parameters, "FOLDER", context))
        self.known_flags = instrument.flags(self, self.KNOWN, parameters, context)
        return True

    def processAlgorithm(self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Parameters:
        if not self.scenes:
            raise QgsProcessingException("There is nothing to measure. Choose some scenes, or a folder.")
        flags = ["--overwrite", *self.known_flags]
        for name in "BANDS", "NODATA":
            if text := self.parameterAsString(parameters, name, context).strip():
                flags.append(f"--{name.lower()}={text}")
        results: Parameters = {}
        for name, flag in ("CALIBRATION", "save"), ("REPORT", "report"):
            if parameters.get(name):
                results[name] = self.parameterAsFileOutput(parameters, name, context)
                flags.append(f"--{flag}={results[name]}")
        found = program.run("measure", flags, self.scenes, feedback)
        for line in describe(found):
            feedback.pushInfo(line)
        for message in found["notes"] + found["warnings"]:
            feedback.pushWarning(message)
        return results | {"SMILE": found["smile_nm"]}


def file_of(given: Any, context: QgsProcessingContext) -> str:
    if source.is_file(given):
        return str(given)
    return source.of_layer(QgsProcessingUtils.mapLayerFromString(given, context) if isinstance(given, str) else given).name


def describe(found: dict[str, Any]) -> list[str]:
    unfit = [str(band["band"]) for band in found["bands"] if band.get("unfit") in ("no-signal", "unused")]
    lines = [
        f"Scenes measured: {found['scenes']}",
        f"Bands not worth keeping: {', '.join(unfit) or 'none'}",
        f"Dead detectors: {sum(len(band['dead']) for band in found['bands'])}",
    ]
    if found["smile_nm"] is not None:
        lines.append(f"Smile: {found['smile_nm']:.2f} ± {found['smile_error_nm']:.2f} nm across the track")
    return lines
