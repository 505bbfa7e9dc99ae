"""Runs inside QGIS's Python, with the plugin on the path. It prints each algorithm's promises as JSON."""
import importlib
import json
import os
import sys
from typing import Iterator

from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProcessingParameterDefinition, QgsProcessingParameterNumber

# Trying values, where the limits could be recorded, lets a later release widen a range.
SAMPLE_NUMBERS = [-180, 0, 0.01, 1, 10, 180, 1_000_000]


def is_optional(parameter: QgsProcessingParameterDefinition) -> bool:
    return bool(parameter.flags() & QgsProcessingParameterDefinition.FlagOptional)


def describe_parameter(parameter: QgsProcessingParameterDefinition) -> Iterator[str]:
    yield f"is of type {parameter.type()}"
    yield f"defaults to {parameter.defaultValue()}"
    if is_optional(parameter):
        yield "is optional"
    if parameter.isDestination():
        yield f"is {'made' if parameter.createByDefault() else 'not made'} by default"
    if parameter.type() == "enum":
        # Saved models hold the index.
        yield from (f"has option {index}: {label}" for index, label in enumerate(parameter.options()))
    if parameter.type() == "number":
        yield from (f"takes {number}" for number in SAMPLE_NUMBERS if parameter.checkValueIsAcceptable(number))
        if parameter.dataType() == QgsProcessingParameterNumber.Double:
            yield "keeps fractions"


def describe_algorithm(algorithm: QgsProcessingAlgorithm) -> Iterator[str]:
    parameters = algorithm.parameterDefinitions()
    for parameter in parameters:
        yield from (f"{parameter.name()} {line}" for line in describe_parameter(parameter))
    for output in algorithm.outputDefinitions():
        yield f"returns {output.name()} of type {output.type()}"
    # One line for them all, because a new required parameter would break every saved model.
    required = [parameter.name() for parameter in parameters if not is_optional(parameter) and parameter.defaultValue() is None]
    yield f"requires only {', '.join(sorted(required))}"


def main() -> None:
    application = QgsApplication([], False)
    application.initQgis()
    sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))
    plugin = importlib.import_module("hsiclean").classFactory(None)
    plugin.initProcessing()
    algorithms = QgsApplication.processingRegistry().providerById("hsiclean").algorithms()
    print(json.dumps({algorithm.id(): list(describe_algorithm(algorithm)) for algorithm in algorithms}), flush=True)
    os._exit(0)  # QGIS may crash while Python tears it down


if __name__ == "__main__":
    main()
