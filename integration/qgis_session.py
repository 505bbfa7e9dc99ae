"""Runs inside QGIS's Python, with the zipped plugin unpacked on the path. It prints what it saw as JSON."""
import os
import sys

from qgis.core import (
    QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback,
    QgsProcessingModelAlgorithm, QgsProcessingModelChildAlgorithm, QgsProcessingModelChildParameterSource, QgsProject, QgsRasterLayer,
)
from qgis_start import ProcessingConfig, Warnings, application, finish, plugin, processing

noisy, binary = sys.argv[1:]
seen = {}


def failure(*args, **options):
    try:
        processing.run(*args, **options)
    except QgsProcessingException as error:
        return str(error)


seen["absent"] = failure("hsiclean:denoise", {"INPUT": noisy, "OUTPUT": "absent.tif"})
ProcessingConfig.setSettingValue("HSICLEAN_PROGRAM", binary)

feedback, seen["progress"] = QgsProcessingFeedback(), []
feedback.progressChanged.connect(seen["progress"].append)
processing.runAndLoadResults("hsiclean:denoise", {"INPUT": noisy, "OUTPUT": os.path.abspath("loaded.tif")}, feedback=feedback)
renderer = next(iter(QgsProject.instance().mapLayers().values())).renderer()
seen["rgb"] = [renderer.redBand(), renderer.greenBand(), renderer.blueBand()]
seen["stretched"] = renderer.redContrastEnhancement().maximumValue()

cancel = QgsProcessingFeedback()
cancel.progressChanged.connect(lambda done: done > 10 and cancel.cancel())
failure("hsiclean:denoise", {"INPUT": noisy, "OUTPUT": "cancelled.tif", "METHOD": 1, "ITERATIONS": 5000, "TOLERANCE": 0}, feedback=cancel)
seen["cancelled"] = cancel.isCanceled()

lossy = Warnings()
processing.run("hsiclean:denoise", {"INPUT": noisy, "OUTPUT": "lossy.tif", "RANK": 1, "BANDS": "1-40"}, feedback=lossy)
seen["warnings"] = lossy.heard

model, source = QgsProcessingModelAlgorithm(), QgsProcessingModelChildParameterSource
for name, inputs in {
    "convert": {"INPUT": source.fromStaticValue(noisy), "BANDS": source.fromStaticValue("1-30")},
    "denoise": {"INPUT": source.fromChildOutput("convert", "OUTPUT"), "OUTPUT": source.fromStaticValue(os.path.abspath("model.tif"))},
}.items():
    child = QgsProcessingModelChildAlgorithm(f"hsiclean:{name}")
    child.setChildId(name)
    for key, value in inputs.items():
        child.addParameterSources(key, [value])
    model.addChildAlgorithm(child)
processing.run(model, {})

# The batch dialog runs each row like this: a fresh copy of the algorithm, on a worker thread.
for row in range(2):
    context, algorithm = QgsProcessingContext(), QgsApplication.processingRegistry().algorithmById("hsiclean:convert")
    task = QgsProcessingAlgRunnerTask(algorithm, {"INPUT": noisy, "BANDS": str(row + 1), "OUTPUT": f"row{row}.tif"}, context, feedback)
    QgsApplication.taskManager().addTask(task)
    while QgsApplication.taskManager().countActiveTasks():
        application.processEvents()

layers = [QgsRasterLayer(os.path.abspath(name), name) for name in (noisy, "loaded.tif", "row0.tif")]
QgsProject.instance().addMapLayers(layers)
processing.run("hsiclean:measure", {"INPUT": [layers[0], layers[1].id()], "BANDS": "1-8", "CALIBRATION": os.path.abspath("layers.npz")})
seen["no scenes"] = failure("hsiclean:measure", {})
processing.run("hsiclean:denoise", {"INPUT": noisy, "BANDS": "1-8", "MASK": layers[2], "OUTPUT": "masked.tif"})

seen["filter"] = algorithm.parameterDefinition("INPUT").createFileFilter()
plugin.unload()
seen["unloaded"] = QgsApplication.processingRegistry().providerById("hsiclean") is None
finish(seen)
