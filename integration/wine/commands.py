"""The Windows build under Wine, judged by the Linux build. Only `make test-windows` collects this file."""
import json
import os
import re
import shutil
import subprocess
import tarfile
import time
import zipfile
from pathlib import Path
from typing import Any, Callable

import numpy as np
import pytest
from conftest import ROOT, read, run

PROGRAM = ROOT / "dist" / "hsiclean.exe"
DRIVE_C = Path(os.environ["WINEPREFIX"]) / "drive_c"
SCENE = "in/día 1.5/a.bil"
ON_WINDOWS = SCENE.replace("/", "\\")
Done = subprocess.CompletedProcess[str]


def windows(*args: Any, code: int = 0, **variables: str) -> Done:
    return run(PROGRAM, *args, code=code, binary="wine", env=os.environ | variables)


def with_drive(path: Any) -> str:
    return "Z:" + str(Path(path).absolute()).replace("/", "\\")


def names_under(folder: str) -> list[str]:
    return sorted(str(path.relative_to(folder)) for path in Path(folder).rglob("*"))


def assert_agree(ours: str, linux: str, source: str) -> None:
    """Windows has other linear algebra, so samples differ, by a small part of what was removed."""
    expected = read(linux).astype(float)
    assert np.std(read(ours) - expected) < 0.01 * np.std(read(source) - expected)
    assert Path(ours).with_suffix(".hdr").read_text() == Path(linux).with_suffix(".hdr").read_text()


def wait_until(condition: Callable[[], Any], seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)


@pytest.fixture(autouse=True)
def scene(demo: Path, in_scratch_folder: None) -> None:
    """A georeferenced scene, in a folder whose name has a dot, a space and more than ASCII."""
    Path("in/día 1.5").mkdir(parents=True)
    Path("out").mkdir()
    run("convert", demo / "noisy.tif", SCENE, "--window=0,0,67,61", "--type=Float32")
    assert "map info" in Path(SCENE).with_suffix(".hdr").read_text()


def test_the_plugins_program_on_a_real_scene(real_data: Path) -> None:
    zipfile.ZipFile(ROOT / "dist/hsiclean-qgis-windows.zip").extractall("plugins")
    assert "gonum" in Path("plugins/hsiclean/bin/NOTICES.txt").read_text()
    source = real_data / "products/HyMap02_Berlin_Urban_Gradient_2009.bsq"
    run("plugins/hsiclean/bin/hsiclean.exe", "denoise", with_drive(source), "ours.bsq", binary="wine")
    run("denoise", source, "linux.bsq")
    expected = read("linux.bsq").astype(float)
    assert np.std(read("ours.bsq") - expected) < 0.02 * np.std(read(str(source)) - expected)


def test_it_is_on_the_vector_path_of_linux() -> None:
    ours, linux = windows("--version").stdout.splitlines(), run("--version").stdout.splitlines()
    assert ours[0] == linux[0] and ours[2] == linux[2] != "vector instructions: none"


@pytest.mark.parametrize("method", ["adaptive", "srlrtr"])
@pytest.mark.parametrize("vector", ["avx2", "avx512"])
def test_denoise(method: str, vector: str) -> None:
    run("denoise", SCENE, "linux.bsq", "--method", method, env=os.environ | {"HSICLEAN_VECTOR": vector})
    windows("denoise", with_drive(SCENE), r"out\clean.bsq", "--method", method, r"--residual=out\noise.img", r"--report=out\clean.html",
            HSICLEAN_VECTOR=vector)
    assert_agree("out/clean.bsq", "linux.bsq", SCENE)
    assert names_under("out") == ["clean.bsq", "clean.hdr", "clean.html", "noise.hdr", "noise.img"]


@pytest.mark.parametrize("source", [ON_WINDOWS, r"in\día 1.5\a.hdr", r".\in/día 1.5" + "\\", r"in\día 1.5"])
def test_convert_gives_the_bytes_of_linux(source: str) -> None:
    flags = ["--type=Int16", "--bands=2-9"]
    run("convert", SCENE, "linux.bip", *flags)
    windows("convert", source, with_drive("out/a.bip"), *flags)
    assert Path("out/a.bip").read_bytes() == Path("linux.bip").read_bytes()
    assert Path("out/a.hdr").read_bytes() == Path("linux.hdr").read_bytes()


def test_a_dot_in_a_folder_starts_no_extension() -> None:
    windows("convert", ON_WINDOWS, r"in\día 1.5\b", "--format=ENVI")
    windows("convert", r"in\día 1.5\b", r"out\b.bil")
    assert names_under("in/día 1.5") == ["a.bil", "a.hdr", "b", "b.hdr"]
    assert Path("out/b.bil").read_bytes() == Path(SCENE).read_bytes()


def test_an_archive_stays_in_its_scratch_folder_and_leaves_nothing() -> None:
    Path("temporary/files").mkdir(parents=True)
    with tarfile.open("a.tar.gz", "w:gz") as archive:
        archive.add(SCENE, r"..\..\a.bil")
        archive.add("in/día 1.5/a.hdr", r"..\..\a.hdr")
    windows("convert", "a.tar.gz", r"out\a.bil", TMP=with_drive("temporary/files"))
    assert Path("out/a.bil").read_bytes() == Path(SCENE).read_bytes()
    assert names_under("temporary") == ["files"]


def test_a_scratch_copy_leaves_nothing() -> None:
    run("--keep", SCENE, binary="gzip")
    Path(SCENE + ".gz").rename("packed.bil")
    Path("packed.hdr").write_text(Path(SCENE).with_suffix(".hdr").read_text() + "file compression = 1\n")
    windows("convert", "packed.hdr", r"out\a.bil")
    assert Path("out/a.bil").read_bytes() == Path(SCENE).read_bytes()
    assert names_under("out") == ["a.bil", "a.hdr"]


def test_overwriting() -> None:
    windows("convert", ON_WINDOWS, r"out\a.bil", "--bands=1")
    assert "already exists" in windows("convert", ON_WINDOWS, r"out\a.bil", code=1).stderr
    assert r"out\a.hdr is the header of out\a.bil" in windows("convert", ON_WINDOWS, r"out\a.bsq", "--overwrite", code=1).stderr
    windows("convert", ON_WINDOWS, r"out\a.bil", "--overwrite")
    assert Path("out/a.bil").read_bytes() == Path(SCENE).read_bytes()
    assert names_under("out") == ["a.bil", "a.hdr"]


@pytest.mark.parametrize("arguments, code, advice", [
    ([r"Z:\absent\a.img", r"out\a.img"], 1, "there is no such file"),
    ([ON_WINDOWS, r"absent\a.img"], 1, "create its folder first"),
    ([ON_WINDOWS, r"out\a?.img"], 1, "with none of"),
    ([ON_WINDOWS, "out\\", "--format=ENVI"], 2, "give the name of a file"),
    ([ON_WINDOWS, ON_WINDOWS.upper(), "--overwrite"], 1, "part of the input"),
    ([ON_WINDOWS, r"out\a.tif"], 1, "only ENVI can be written, because no DLL of GDAL was found"),
    ([ON_WINDOWS, r"out\a.img", "--window=1,1,9,9"], 1, "its map cannot follow the window"),
    (["/vsizip/a.zip/a.img", r"out\a.img"], 1, "install QGIS, or set HSICLEAN_GDAL"),
])
def test_refusals(arguments: list[str], code: int, advice: str) -> None:
    assert advice in windows("convert", *arguments, code=code).stderr
    assert names_under("out") == []


def copy_scene(data: str) -> None:
    Path(data).parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(SCENE, data)
    shutil.copy(Path(SCENE).with_suffix(".hdr"), Path(data).with_suffix(".hdr"))


def test_batch() -> None:
    copy_scene("in/b.bil")
    copy_scene("in/old/deep/c.bil")
    run("batch", "in", "linux", "--report=html", "--exclude=old/deep")
    command = ["batch", with_drive("in") + "\\", r".\out", "--report=html", r"--exclude=old\deep"]
    assert "2 done, 0 skipped" in windows(*command).stderr
    assert names_under("out") == names_under("linux")
    assert_agree("out/día 1.5/a.bil", "linux/día 1.5/a.bil", SCENE)
    assert json.loads(windows("status", "--json", "out\\").stdout) == json.loads(run("status", "--json", "linux").stdout)
    links = [re.findall(r'href="(.*?)"', Path(folder, "index.html").read_text()) for folder in ("out", "linux")]
    assert links[0] == links[1] != []
    assert "0 done, 2 skipped" in windows(*command).stderr


def test_a_batch_takes_a_list_of_full_paths() -> None:
    copy_scene("in/b.bil")
    Path("list.txt").write_text(f'"{with_drive(SCENE)}"\r\n')
    assert windows("batch", "in", "out", "--list=list.txt", "--dry-run").stdout == "make  día 1.5/a.bil -> día 1.5/a.bil\n"


def test_a_batch_knows_that_case_does_not_tell_outputs_apart() -> None:
    Path("in/b.mat").touch()
    Path("in/B.tif").touch()
    assert "would both write" in windows("batch", "in", "out", "--format=ENVI", code=1).stderr


def test_a_killed_batch_takes_its_child_along_and_is_resumed() -> None:
    def children() -> str:
        return subprocess.run(["pgrep", "--full", f"denoise.*{Path.cwd().name}"], capture_output=True, text=True).stdout

    endless = ["--method=srlrtr", "--iterations=1000000", "--tolerance=1e-30"]
    with subprocess.Popen(["wine", PROGRAM, "batch", with_drive("in"), "out", *endless]) as batch:
        try:
            wait_until(lambda: list(Path("out").glob("**/child/*/data")))
            assert children()
        finally:
            batch.kill()
    wait_until(lambda: not children())
    windows("batch", "in", "out")
    assert names_under("out/día 1.5") == ["a.bil", "a.bil.hsiclean.json", "a.hdr"]


def make_gdal(library: Path, release: str, without: str = "") -> None:
    """Build the stand-in, and beside it a DLL that it needs."""
    compiler = "x86_64-w64-mingw32-gcc"
    library.parent.mkdir(parents=True, exist_ok=True)
    helper = library.with_name("helper.dll")
    run("-shared", "-xc", "-", "-o", helper, binary=compiler, input='const char *refusal(void) { return "the stand-in refuses"; }')
    source = Path(__file__).with_name("gdal.c").read_text()
    for name in re.findall(r"X\((\w+)\)", (ROOT / "internal/format/lazygdal/functions.h").read_text()):
        if name != without and name + "(" not in source:
            source += f"void *{name}(void) {{ return 0; }}\n"
    run("-shared", f'-DRELEASE="{release}"', "-xc", "-", "-xnone", helper, "-o", library, binary=compiler, input=source)


def gdal_version(**variables: str) -> str:
    return windows("--version", **variables).stdout.splitlines()[1].removeprefix("GDAL ")


def test_the_search_for_gdal(request: pytest.FixtureRequest) -> None:
    make_gdal(Path("gdal.dll"), "3.7 in the working folder")
    assert "no DLL of GDAL was found" in gdal_version(WINEPATH=".")
    for release in ["3.4.1", "3.40.2"]:
        qgis = DRIVE_C / "Program Files" / f"QGIS {release}"
        request.addfinalizer(lambda folder=qgis: shutil.rmtree(folder))
        make_gdal(qgis / "bin/gdal309.dll", "3.9")
        make_gdal(qgis / "bin/gdal310.dll", f"3.10 of QGIS {release}")
    assert gdal_version() == "3.10 of QGIS 3.40.2"
    make_gdal(Path("path/gdal311.dll"), "3.11", without="GDALClose")
    make_gdal(Path("path/gdal.dll"), "3.8 on the PATH")
    assert gdal_version(WINEPATH=with_drive("path")) == "3.8 on the PATH"
    make_gdal(Path("conda/Library/bin/gdal.dll"), "3.12 of conda")
    assert gdal_version(WINEPATH=with_drive("path"), CONDA_PREFIX=with_drive("conda")) == "3.12 of conda"
    assert gdal_version(HSICLEAN_GDAL="gdal.dll") == "3.7 in the working folder"
    assert "gdal311.dll cannot serve as GDAL: it lacks GDALClose" in gdal_version(HSICLEAN_GDAL=r"path\gdal311.dll")


def test_the_first_call_loads_gdal_and_keeps_its_arguments() -> None:
    make_gdal(Path("bin/gdal310.dll"), "3.10")
    assert "the stand-in refuses /vsimem/a.tif" in windows("info", "/vsimem/a.tif", code=1, HSICLEAN_GDAL=r"bin\gdal310.dll").stderr
