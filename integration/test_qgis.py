"""The zipped plugin in a real, headless QGIS."""
import configparser
import json
import os
import re
import shutil
import sys
import zipfile
from pathlib import Path
from typing import Callable

import numpy as np
import pytest
import scipy.io
import standins
from conftest import BINARY, ROOT, info, ramp, read, run, write
from osgeo import gdal, osr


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


def test_repair_only_and_nodata_reach_the_program(qgis_process: Callable[..., object], demo: Path) -> None:
    qgis_process("denoise", f"INPUT={demo / 'noisy.tif'}", "OUTPUT=out.tif", "REPAIR_ONLY=true", "NODATA=-9999", "BANDS=1-20")
    run("denoise", demo / "noisy.tif", "expected.tif", "--repair-only", "--bands=1-20")
    assert np.array_equal(read("out.tif"), read("expected.tif"))
    assert gdal.Open("out.tif").GetRasterBand(1).GetNoDataValue() == -9999


def test_the_instrument_and_the_layers_reach_the_program(qgis_process, demo):
    noisy = read(demo / "noisy.tif")[:16, :40, :48]
    scipy.io.savemat("in.mat", {"scene": noisy.transpose(1, 2, 0)})
    scipy.io.savemat("dark.mat", {"frames": np.full((5, 48, 16), 0.25)})
    write("white.tif", np.full((16, 5, 48), 2.25, "f4"))
    write("defects.tif", (np.arange(48) == 7).astype("u1")[None, None])
    write("cloud.tif", (np.indices((1, 40, 48))[1] < 5).astype("u1"))
    np.savetxt("bands.txt", 500 + 10 * np.arange(16))
    Path("archive").mkdir()
    write("archive/other.tif", noisy[:, ::-1].copy())
    shared = "DARK=dark.mat", "WHITE=white.tif", "MASK=cloud.tif", "WAVELENGTHS=bands.txt"
    printed = qgis_process("measure", "INPUT=in.mat", "FOLDER=archive", "CALIBRATION=sensor.npz", "REPORT=sensor.html", *shared).stdout
    assert "Scenes measured: 2" in printed and "<svg" in Path("sensor.html").read_text()
    assert np.load("sensor.npz")["wavelength"][1] == 510
    qgis_process(
        "denoise", "INPUT=in.mat", "OUTPUT=out.tif", "CALIBRATION=sensor.npz", "DEFECTS=defects.tif", "DESMILE=true", "UNCERTAINTY=sigma.tif",
        "FLAGS=flags.tif", *shared)
    settings = info("out.tif")["keys"]["hsiclean_settings"]
    assert "--dark dark.mat --white white.tif --calibration sensor.npz --defects defects.tif --mask cloud.tif --desmile" in settings
    assert read("out.tif")[:, :5] == pytest.approx((noisy[:, :5] - 0.25) / 2, abs=1e-6)
    assert (read("sigma.tif")[:, 5:] > 0).all() and read("flags.tif")[:, 5:, 7].all()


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
    assert any("real signal may be lost" in warning for warning in seen["warnings"])
    assert all(pattern in seen["filter"] for pattern in ("*.he5", "*.mat", "*METADATA.XML", "*.ZIP", "*.vrt"))
    assert seen["unloaded"]
    assert np.load("layers.npz")["scenes"] == 2 and "nothing to measure" in seen["no scenes"]
    assert "--mask row0.tif" in info("masked.tif")["keys"]["hsiclean_settings"]


def test_what_qgis_knows_of_a_layer_reaches_the_output(environment: dict[str, str]) -> None:
    def place(dataset: gdal.Dataset) -> None:
        dataset.SetGeoTransform([500000, 30, 0, 4000000, 0, -30])

    def place_wrongly(dataset: gdal.Dataset) -> None:
        place(dataset)
        dataset.SetProjection("EPSG:32601")

    write("bare.tif", ramp())
    write("no crs.tif", ramp(), describe=place)
    write("wrong crs.bsq", ramp(), "ENVI", describe=place_wrongly)
    write("world.tif", ramp(), describe=place)
    Path("world.tfw").write_text("10\n0\n0\n-10\n105\n195\n")
    environment["PATH"] += f":{Path(BINARY).parent}"
    session = run(Path(__file__).with_name("qgis_layers.py"), binary=sys.executable, env=environment, timeout=120)
    warnings = json.loads(session.stdout.splitlines()[-1])

    for name in "option.tif", "option as text.tif":
        assert info(name)["transform"] == [100, 10, 0, 200, 0, -10]
    for name in "assigned.tif", "replaced.bsq", "by name.tif":
        assert crs_of(name).GetAuthorityCode(None) == "32633"
    assert np.array_equal(read("assigned.tif"), ramp()[:, 1:3, 2:5])
    assert crs_of("custom.tif").GetProjParm("central_meridian") == 12.5
    assert crs_of("untouched.tif").GetAuthorityCode(None) == "32601"
    assert list(warnings) == ["unplaced.tif"] and "no map grid" in warnings["unplaced.tif"][0]


def crs_of(name: str) -> osr.SpatialReference:
    return osr.SpatialReference(gdal.Open(name).GetProjection())


def test_the_plugin_is_ready_for_qgis_4_and_its_repository() -> None:
    archive = zipfile.ZipFile(ROOT / "dist/hsiclean-qgis.zip")
    parser = configparser.ConfigParser()
    parser.read_string(archive.read("hsiclean/metadata.txt").decode())
    keys = parser["general"]
    assert (keys["qgisMinimumVersion"], keys["qgisMaximumVersion"], keys["supportsQt6"]) == ("3.22", "4.99", "True")
    assert all(key in keys for key in ("name", "description", "about", "version", "author", "email", "homepage", "repository", "tracker"))
    assert "hsiclean/LICENSE" in archive.namelist()
    # Qt 6 has no enum members outside their enums.
    source = "".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".py"))
    assert re.findall(r"\bQgs\w+\.[A-Z]\w+\b(?!\.)|PyQt5", source) == []


def test_qgis_places_a_swath(environment):
    run("convert", standins.emit(standins.scene()).path, "out.tif")
    script = (
        "import os; from qgis.core import *; application = QgsApplication([], False); application.initQgis(); layer = QgsRasterLayer('out.tif');"
        "e = layer.extent(); print(e.yMinimum(), e.yMaximum(), e.xMinimum(), e.xMaximum(), flush=True); os._exit(0)")
    seen = run("-c", script, binary=sys.executable, env=environment, timeout=120).stdout.split()
    edges = [edge for degrees in standins.positions() for edge in (degrees.min(), degrees.max())]
    assert list(map(float, seen)) == pytest.approx(edges, abs=0.0015)
