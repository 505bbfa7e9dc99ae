"""The zipped plugin in a real, headless QGIS."""
import json
import os
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import standins
from conftest import BINARY, ROOT, info, ramp, read, run


@pytest.fixture
def environment(tmp_path):
    plugins = tmp_path / "home/.local/share/QGIS/QGIS3/profiles/default/python/plugins"
    zipfile.ZipFile(ROOT / "dist/hsiclean-qgis.zip").extractall(plugins)
    (tmp_path / "home/run").mkdir(0o700)
    return {
        "HOME": str(tmp_path / "home"), "XDG_RUNTIME_DIR": str(tmp_path / "home/run"), "QT_QPA_PLATFORM": "offscreen",
        "PATH": "/usr/bin:/bin", "PYTHONPATH": str(plugins), "LANG": "C.UTF-8",
    } | {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")}


@pytest.fixture
def qgis_process(environment):
    environment["PATH"] += f":{Path(BINARY).parent}"
    program = shutil.which("qgis_process.bin") or "qgis_process"
    run("plugins", "enable", "hsiclean", binary=program, env=environment)
    return lambda algorithm, *args, code=0: run("run", f"hsiclean:{algorithm}", "--", *args, binary=program, env=environment, code=code)


def test_denoise_needs_only_input_and_output(qgis_process, demo):
    name = Path("-a; $(touch hacked) é.tif").absolute()
    shutil.copy(demo / "noisy.tif", name)
    assert "samples repaired" in qgis_process("denoise", f"INPUT={name}", "OUTPUT=out.tif").stdout
    assert np.array_equal(read("out.tif"), read(demo / "denoised.tif"))
    assert not Path("hacked").exists()


def test_options_reach_the_program(qgis_process, demo):
    qgis_process(
        "denoise", f"INPUT={demo / 'noisy.tif'}", "OUTPUT=out.bsq", "RESIDUAL=removed.tif", "REPORT=report.html", "METHOD=1", "PRESET=1",
        "ITERATIONS=3", "TOLERANCE=0", "NODATA=none", "BANDS=11-30", "EXTENT=380300,381500,5818800,5819400 [EPSG:32633]")
    settings = info("out.bsq")["keys"]["hsiclean settings"]
    for flag in "--method srlrtr --rank 2", "--iterations 3 --tolerance 0", "--bands 11-30 --window 10,20,40,20 --nodata none":
        assert flag in settings
    assert read("removed.tif").shape == (20, 20, 40) and "<svg" in Path("report.html").read_text()


def test_convert_opens_what_qgis_cannot_and_passes_errors_on(qgis_process):
    scipy.io.savemat("in.mat", {"scene": ramp().transpose(1, 2, 0)})
    qgis_process("convert", "INPUT=in.mat", "OUTPUT=out.tif")
    assert np.array_equal(read("out.tif"), ramp())
    assert "no band 6" in qgis_process("convert", "INPUT=in.mat", "OUTPUT=out.tif", "BANDS=1-9", code=1).stderr


def test_a_session(environment, demo):
    session = run(Path(__file__).with_name("qgis_session.py"), demo / "noisy.tif", BINARY, binary=sys.executable, env=environment, timeout=120)
    seen = json.loads(session.stdout.splitlines()[-1])
    assert "not on the PATH" in seen["absent"] and "Options" in seen["absent"]
    assert len(set(seen["progress"])) > 5 and max(seen["progress"]) == 100
    assert [info("loaded.tif")["wavelengths"][band - 1] for band in seen["rgb"]] == pytest.approx([640, 550, 460], abs=11)
    assert 0 < seen["stretched"] < 1
    assert seen["cancelled"] and not list(Path().glob("*cancelled*"))
    assert info("model.tif")["bands"] == 30
    assert np.array_equal(read("row1.tif"), read(demo / "noisy.tif")[1])
    assert all(pattern in seen["filter"] for pattern in ("*.he5", "*.mat", "*METADATA.XML", "*.ZIP", "*.vrt"))
    assert seen["unloaded"]


def test_qgis_places_a_swath(environment):
    run("convert", standins.emit(standins.scene()).path, "out.tif")
    script = (
        "import os; from qgis.core import *; application = QgsApplication([], False); application.initQgis(); layer = QgsRasterLayer('out.tif');"
        "e = layer.extent(); print(e.yMinimum(), e.yMaximum(), e.xMinimum(), e.xMaximum(), flush=True); os._exit(0)")
    seen = run("-c", script, binary=sys.executable, env=environment, timeout=120).stdout.split()
    edges = [edge for degrees in standins.positions() for edge in (degrees.min(), degrees.max())]
    assert list(map(float, seen)) == pytest.approx(edges, abs=0.0015)
