"""hsiclean:denoise and hsiclean:convert."""
from typing import Any, Optional

from qgis.core import (
    QgsCoordinateReferenceSystem, QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback,
    QgsProcessingParameterBoolean, QgsProcessingParameterDefinition, QgsProcessingParameterEnum, QgsProcessingParameterExtent,
    QgsProcessingParameterFileDestination, QgsProcessingParameterNumber, QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)

from . import display, extent, inputs, instrument, program, source

Parameters = dict[str, Any]
WHOLE = QgsProcessingParameterNumber.Type.Integer
DECIMAL = QgsProcessingParameterNumber.Type.Double
BANDS_LABEL = "Bands, such as 8-57,77-224 or 400-1340nm,1460-1790nm"
NODATA_LABEL = "Nodata value, or none to stop the search for fill"


class Algorithm(QgsProcessingAlgorithm):
    # The parameters of instrument.py that it takes.
    KNOWN: list[str] = []

    def createInstance(self) -> "Algorithm":
        return type(self)()

    def helpUrl(self) -> str:
        return program.HELP_URL

    def add_advanced(self, parameter: QgsProcessingParameterDefinition) -> None:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def checkParameterValues(self, parameters: Parameters, context: QgsProcessingContext) -> tuple[bool, str]:
        # hsiclean opens files that QGIS cannot, such as MAT files and Hyperion zips.
        for definition in self.parameterDefinitions():
            value = parameters.get(definition.name())
            are_files = definition.type() in ("raster", "multilayer") and value and all(map(source.is_file, source.as_list(value)))
            if not are_files and not definition.checkValueIsAcceptable(value, context):
                return False, f"Incorrect parameter value for {definition.name()}"
        return True, ""


class Command(Algorithm):
    """What denoise and convert share: the input, the choice of bands and area, and the run."""

    def displayName(self) -> str:
        return f"{self.name().capitalize()} hyperspectral raster"

    def add_selection(self) -> None:
        self.addParameter(QgsProcessingParameterString("BANDS", BANDS_LABEL, optional=True))
        self.addParameter(QgsProcessingParameterBoolean("DROP_BAD_BANDS", "Leave out bad, empty and constant bands", False))
        self.addParameter(QgsProcessingParameterExtent("EXTENT", "Extent", optional=True))
        self.addParameter(QgsProcessingParameterBoolean("ORTHO", "EMIT and AVIRIS: write on the product's map grid", False))
        self.addParameter(QgsProcessingParameterString("NODATA", NODATA_LABEL, optional=True))

    def prepareAlgorithm(self, parameters: Parameters, context: QgsProcessingContext, _feedback: QgsProcessingFeedback) -> bool:
        """Layers are read here, on the thread that owns them."""
        self.source = source.of_parameter(self, "INPUT", parameters, context)
        self.known_flags = instrument.flags(self, self.KNOWN, parameters, context)
        return True

    def placement_flags(self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> list[str]:
        crs = self.source.assigned_crs
        if crs is None and not parameters.get("EXTENT"):
            return []
        flags = []
        raster = program.describe(self.source.name, self.source.open_flags, feedback)
        if crs is None:
            crs = QgsCoordinateReferenceSystem.fromWkt(raster["wkt"])
        elif raster["transform"]:
            flags.append(source.crs_flag(crs))
        else:
            feedback.pushWarning("The input's file has no map grid, so the output does not get the CRS that the layer has in QGIS.")
        if parameters.get("EXTENT"):
            area = self.parameterAsExtent(parameters, "EXTENT", context, crs)
            flags.append(f"--window={extent.window(area, raster)}")
        return flags

    def own_flags(self, _parameters: Parameters, _context: QgsProcessingContext, _results: Parameters) -> list[str]:
        return []

    def processAlgorithm(self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Parameters:
        results = {"OUTPUT": self.parameterAsOutputLayer(parameters, "OUTPUT", context)}
        # As everywhere in Processing, naming an output is leave to replace it.
        flags = ["--overwrite", *self.source.open_flags, *self.known_flags, *self.own_flags(parameters, context, results)]
        if bands := self.parameterAsString(parameters, "BANDS", context).strip():
            flags.append(f"--bands={bands}")
        if nodata := self.parameterAsString(parameters, "NODATA", context).strip():
            flags.append(f"--nodata={nodata}")
        elif self.source.extra_nodata:
            feedback.pushWarning("The layer's additional no data value is not in its file, so it counts as data. Give it as the nodata value.")
        if self.parameterAsBoolean(parameters, "DROP_BAD_BANDS", context):
            flags.append("--drop-bad-bands")
        if self.parameterAsBoolean(parameters, "ORTHO", context):
            flags.append("--ortho")
        flags += self.placement_flags(parameters, context, feedback)
        summary = program.run(self.name(), flags, [self.source.name, results["OUTPUT"]], feedback)
        if summary.get("noise"):
            angle = summary["stripe_angle"]
            feedback.pushInfo(
                f"Rank {summary['rank']}, noise {summary['median_noise']:.3g}, {summary['repaired']:.2%} of samples repaired, "
                + ("no stripes found" if angle is None else f"stripes at {angle:.1f} degrees"))
        for message in summary["notes"] + summary.get("warnings", []):
            feedback.pushWarning(message)
        for name in results.keys() & {"OUTPUT", "RESIDUAL", "UNCERTAINTY"}:
            display.show_in_colour(results[name], summary["rgb"], context)
        return results


class Convert(Command):
    def name(self) -> str:
        return "convert"

    def shortHelpString(self) -> str:
        return ("Writes GeoTIFF or ENVI with the pixels unchanged, and keeps wavelengths, band widths, the bad band list and "
                "all other header keys. The input may also be a MAT file or a sensor's product.")

    def initAlgorithm(self, _configuration: Optional[Parameters] = None) -> None:
        self.addParameter(inputs.Input())
        self.add_selection()
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", "Converted"))


class Denoise(Command):
    METHODS = {"adaptive": "Adaptive (nothing to tune)", "srlrtr": "SRLRTR (the paper's)"}
    KNOWN = ["CALIBRATION", "DARK", "WHITE", "DEFECTS", "MASK", "WAVELENGTHS"]
    LAYERS = {
        "RESIDUAL": "What was removed", "UNCERTAINTY": "Uncertainty: each sample's standard deviation",
        "FLAGS": "Flags: which samples were repaired, clipped or left alone",
    }
    PRESETS = ["simulated", "real"]
    ADVANCED = [
        ("RANK", "Rank", WHOLE), ("STRIPE_ANGLE", "Adaptive: stripe angle from the columns, in degrees", DECIMAL),
        ("LAMBDA_TV", "SRLRTR: weight of the total variation", DECIMAL), ("LAMBDA_S", "SRLRTR: weight of the sparse noise", DECIMAL),
        ("LAMBDA_N", "SRLRTR: weight of the Gaussian noise", DECIMAL), ("LAMBDA_G", "SRLRTR: weight of the nuclear norms", DECIMAL),
        ("BETA", "SRLRTR: first penalty", DECIMAL), ("BETA_GROWTH", "SRLRTR: penalty growth", DECIMAL),
        ("ITERATIONS", "SRLRTR: most iterations", WHOLE), ("TOLERANCE", "SRLRTR: tolerance", DECIMAL),
    ]

    def name(self) -> str:
        return "denoise"

    def shortHelpString(self) -> str:
        return ("Removes Gaussian noise, impulses, dead lines and stripes, and keeps the georeferencing and band metadata. "
                "Only the input and the output are needed.\n"
                "A strength below 1 is gentler. Try a small extent first, and ask for the report to see what was removed.\n"
                "The advanced parameters take a calibration, dark and white frames, and masks.")

    def initAlgorithm(self, _configuration: Optional[Parameters] = None) -> None:
        self.addParameter(inputs.Input())
        self.addParameter(QgsProcessingParameterEnum("METHOD", "Method", list(self.METHODS.values()), defaultValue=0))
        strength = QgsProcessingParameterNumber("STRENGTH", "Strength of the adaptive method", DECIMAL, 1, minValue=0.01, maxValue=10)
        strength.setMetadata({"widget_wrapper": {"decimals": 2}})
        self.addParameter(strength)
        self.addParameter(QgsProcessingParameterBoolean("REPAIR_ONLY", "Repair only: remove stripes, dead lines and impulses; keep random noise", False))
        self.addParameter(QgsProcessingParameterBoolean("DESMILE", "Remove smile: bring every detector to its band's mean wavelength", False))
        self.add_selection()
        for name in self.KNOWN:
            self.add_advanced(instrument.parameter(name))
        self.add_advanced(QgsProcessingParameterEnum("PRESET", "SRLRTR: preset", self.PRESETS, defaultValue=0))
        for name, label, kind in self.ADVANCED:
            number = QgsProcessingParameterNumber(name, label, kind, optional=True, minValue=-180 if name == "STRIPE_ANGLE" else 0)
            number.setMetadata({"widget_wrapper": {"decimals": 10 if name == "TOLERANCE" else 6}})
            self.add_advanced(number)
        self.add_advanced(QgsProcessingParameterBoolean("NORMALIZE", "SRLRTR: scale each band to 0..1 and back", True))
        self.add_advanced(QgsProcessingParameterBoolean("ASSUME_SPECTRA", "Take no band for a mask or a component", False))
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", "Denoised"))
        for name, label in self.LAYERS.items():
            self.addParameter(QgsProcessingParameterRasterDestination(name, label, optional=True, createByDefault=False))
        self.addParameter(QgsProcessingParameterFileDestination("REPORT", "Report", "HTML files (*.html)", optional=True, createByDefault=False))

    def own_flags(self, parameters: Parameters, context: QgsProcessingContext, results: Parameters) -> list[str]:
        """Pass on what differs from the defaults. The program refuses a setting that the method does not use."""
        flags = [f"--method={list(self.METHODS)[self.parameterAsEnum(parameters, 'METHOD', context)]}"]
        if (strength := self.parameterAsDouble(parameters, "STRENGTH", context)) != 1:
            flags.append(f"--strength={strength}")
        if self.parameterAsBoolean(parameters, "REPAIR_ONLY", context):
            flags.append("--repair-only")
        if self.parameterAsBoolean(parameters, "DESMILE", context):
            flags.append("--desmile")
        if preset := self.parameterAsEnum(parameters, "PRESET", context):
            flags.append(f"--preset={self.PRESETS[preset]}")
        if not self.parameterAsBoolean(parameters, "NORMALIZE", context):
            flags.append("--normalize=none")
        if self.parameterAsBoolean(parameters, "ASSUME_SPECTRA", context):
            flags.append("--assume-spectra")
        for name, _label, kind in self.ADVANCED:
            if self.parameterAsString(parameters, name, context):
                read = self.parameterAsInt if kind == WHOLE else self.parameterAsDouble
                flags.append(f"--{name.lower().replace('_', '-')}={read(parameters, name, context)}")
        for name in *self.LAYERS, "REPORT":
            if parameters.get(name):
                read = self.parameterAsOutputLayer if name in self.LAYERS else self.parameterAsFileOutput
                results[name] = read(parameters, name, context)
                flags.append(f"--{name.lower()}={results[name]}")
        return flags
