"""The packages for Linux, installed outside the checkout and run on real files. `make test-packages` builds them and runs this."""
import json
import re
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, info, read, run
from osgeo import gdal

PORTABLE = ROOT / "dist/portable"
SYSTEM_PATH = "/usr/bin:/bin"
EMIT = "products/EMIT_L2A_RFL_001_20241006T165148_2428011_003_crop.nc"


@pytest.fixture(scope="module")
def scene(real_data):
    return real_data / "products/HyMap02_Berlin_Urban_Gradient_2009.bsq"


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return shutil.copy(PORTABLE / "hsiclean", tmp_path_factory.mktemp("program"))


@pytest.fixture(scope="module")
def conda_gdal():
    """The library and its release."""
    return run("printenv", "HSICLEAN_GDAL", "EXPECTED_GDAL", binary=ROOT / "scripts/with-conda-gdal").stdout.split()


@pytest.fixture(scope="module")
def builder():
    return Path(run("printenv", "CONDA_PREFIX", binary=ROOT / "packaging/in-builder").stdout.strip())


@pytest.fixture
def new_environment(tmp_path):
    prefix = tmp_path / "environment"

    def create(*packages, channels=("conda-forge",)):
        run("create", "--yes", "--prefix", prefix, "--override-channels", *(f"--channel={name}" for name in channels), *packages, binary="micromamba")
        return prefix

    yield create
    shutil.rmtree(prefix, ignore_errors=True)


def gdal_of(printed):
    return re.search(r"^GDAL (.*)", printed, re.MULTILINE)[1]


def assert_denoised(result, scene):
    """Another BLAS and compiler may change the last digits."""
    run("denoise", scene, "expected.tif", "--overwrite")
    expected = read("expected.tif").astype(float)
    assert np.std(read(result) - expected) < 0.02 * np.std(read(scene) - expected)
    assert gdal.Open(result).GetSpatialRef().IsSame(gdal.Open(str(scene)).GetSpatialRef())


def use_gdal(program, variables, release, scene, real_data):
    assert gdal_of(run("--version", binary=program, env=variables).stdout) == release
    assert run("denoise", scene, "clean.tif", "--quiet", binary=program, env=variables).stderr == ""
    assert_denoised("clean.tif", scene)
    run("convert", real_data / EMIT, "emit.nc", binary=program, env=variables)
    assert info("emit.nc")["bands"] == info(real_data / EMIT)["bands"]


def use_package(prefix, scene):
    """The environment is not activated. Returns the release of GDAL."""
    done = run(ROOT / "packaging/use_package.py", scene, binary=prefix / "bin/python", env={"PATH": f"{prefix}/bin:{SYSTEM_PATH}"})
    assert_denoised("clean.tif", scene)
    return gdal_of(done.stdout)


def installed(prefix, package):
    (record,) = prefix.glob(f"conda-meta/{package}-[0-9]*.json")
    return json.loads(record.read_text())["version"]


def test_the_binaries_need_only_an_old_c_runtime():
    (wheel,) = PORTABLE.glob("*-py3-none-manylinux_2_17_*.whl")
    zipfile.ZipFile(wheel).extractall()
    for binary in "hsiclean/_bin/hsiclean", "hsiclean/libhsiclean.so":
        headers = run("-p", binary, binary="objdump").stdout
        assert all(re.match(r"(libc|libm|libdl|libpthread|libresolv|ld-linux.*)\.so", name) for name in re.findall(r"NEEDED +(\S+)", headers))
        assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", headers))) <= 17
        assert not re.search("RPATH|RUNPATH", headers)
    assert all(part in Path("hsiclean/NOTICES.txt").read_text() for part in ("The OpenBLAS Project", "University of Tennessee", "urfave/cli"))


def test_the_program_runs_on_glibc_2_17_without_gdal(program, builder, scene):
    runtime = Path("runtime").absolute()  # a copy, since the builder has a GDAL
    runtime.mkdir()
    for name in "ld-linux-x86-64.so.2", "libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0", "libresolv.so.2":
        shutil.copy(next(builder.glob(f"*/sysroot/lib64/{name}")), runtime)
    start = ["--inhibit-cache", "--library-path", runtime, program]
    loader = runtime / "ld-linux-x86-64.so.2"
    assert "version 2.17" in run(*start[:-1], runtime / "libc.so.6", binary=loader, env={}).stdout
    assert gdal_of(run(*start, "--version", binary=loader, env={}).stdout).startswith("none: no library of GDAL was found; install")
    assert "the map is copied unread" in run(*start, "denoise", scene, "clean.bsq", binary=loader, env={}).stderr
    assert_denoised("clean.bsq", scene)


def test_the_program_with_the_systems_gdal(program, scene, real_data):
    use_gdal(program, {}, gdal.__version__, scene, real_data)


@pytest.mark.parametrize("variable", ["HSICLEAN_GDAL", "CONDA_PREFIX"])
def test_the_program_with_a_conda_gdal_that_is_not_activated(program, conda_gdal, variable, scene, real_data):
    library, release = conda_gdal
    value = library if variable == "HSICLEAN_GDAL" else str(Path(library).parents[1])
    use_gdal(program, {variable: value}, release, scene, real_data)


def test_the_program_with_one_gdal_while_anothers_environment_is_active(program, conda_gdal, scene, real_data):
    prefix = Path(conda_gdal[0]).parents[1]
    active = {"CONDA_PREFIX": str(prefix), "PROJ_DATA": f"{prefix}/share/proj", "GDAL_DRIVER_PATH": f"{prefix}/lib/gdalplugins"}
    system = run("-print-file-name=libgdal.so", binary="cc").stdout.strip()
    use_gdal(program, active | {"HSICLEAN_GDAL": system}, gdal.__version__, scene, real_data)


def test_the_wheel(new_environment, scene):
    prefix = new_environment("python", "pip", "numpy")
    run("-m", "pip", "install", "--no-index", *PORTABLE.glob("*.whl"), binary=prefix / "bin/python")
    assert use_package(prefix, scene) == gdal.__version__


def test_the_conda_package(new_environment, scene):
    prefix = new_environment("hsiclean", "python>=3.13", "numpy>=2", "xarray", channels=[(ROOT / "dist/conda").as_uri(), "conda-forge"])
    assert use_package(prefix, scene) == installed(prefix, "libgdal-core")
    assert (prefix / "bin/hsiclean").read_bytes().startswith(b"\x7fELF")
    code = f"import hsiclean; print(hsiclean.denoise(hsiclean.open({str(scene)!r})).attrs['hsiclean_version'])"
    assert run("-c", code, binary=prefix / "bin/python", env={}).stdout.strip() == installed(prefix, "hsiclean")


def test_pip_builds_it_from_git_in_conda(builder, scene):
    in_builder = ROOT / "packaging/in-builder"
    run("-m", "venv", "--system-site-packages", "venv", binary=builder / "bin/python")
    prefix = Path("venv").absolute()
    run(prefix / "bin/python", "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir", f"git+{ROOT.as_uri()}", binary=in_builder)
    assert use_package(prefix, scene) == gdal.__version__


@pytest.mark.parametrize("origin", ["debian", "conda"])
def test_the_plugin_needs_only_its_zip(origin, scene):
    zipfile.ZipFile(ROOT / "dist/hsiclean-qgis-linux.zip").extractall("plugins")  # without permissions, as QGIS does
    assert Path("plugins/hsiclean/bin/NOTICES.txt").exists()
    here = str(Path.cwd())
    variables = {"HOME": here, "XDG_RUNTIME_DIR": here, "QT_QPA_PLATFORM": "offscreen", "PATH": SYSTEM_PATH, "PYTHONPATH": f"{here}/plugins"}
    python = sys.executable
    if origin == "conda":
        prefix = run("qgis", "qgis=3.44", binary=ROOT / "scripts/conda-env").stdout.strip()
        python = f"{prefix}/bin/python"
        variables["PYTHONPATH"] += f":{prefix}/share/qgis/python"
        variables["QGIS_PREFIX_PATH"] = prefix
    seen = json.loads(run(ROOT / "integration/qgis_bundled.py", scene, binary=python, env=variables, timeout=600).stdout.splitlines()[-1])
    assert_denoised("clean.tif", scene)
    assert gdal_of(seen["version"]) == seen["QGIS's GDAL"]
    assert (seen["help"], seen["help afterwards"]) == (["hsiclean"], [])


def test_the_plain_plugin_has_help_and_no_program():
    names = zipfile.ZipFile(ROOT / "dist/hsiclean-qgis.zip").namelist()
    assert "hsiclean/help.html" in names and not any("/bin/" in name for name in names)
