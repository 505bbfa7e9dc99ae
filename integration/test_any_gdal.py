"""The program with no GDAL, or with one that cannot serve. integration/packages has the real ones."""
import re
from pathlib import Path

import numpy as np
from conftest import ROOT, ramp, read, run, write


def test_envi_needs_no_gdal_and_the_rest_says_what_it_needs():
    write("in.bsq", ramp(), "ENVI")
    write("in.tif", ramp())
    absent = {"HSICLEAN_GDAL": "absent.so"}
    run("convert", "in.bsq", "out.bil", env=absent)
    assert np.array_equal(read("out.bil"), ramp())
    for files in ("in.bsq", "out.tif"), ("in.tif", "out.bip"):
        message = run("convert", *files, env=absent, code=1).stderr
        assert "absent.so cannot serve as GDAL" in message and "set HSICLEAN_GDAL" in message
        assert not Path(files[1]).exists()


def test_an_old_gdal_is_refused_and_a_damaged_one_is_passed_over():
    Path("lib").mkdir()
    run("-shared", "-xc", "-", "-o", "old.so", binary="cc", input='const char *GDALVersionInfo(void) { return "3.5.3"; }')
    assert "old.so cannot serve as GDAL: it is release 3.5.3" in run("--version", env={"HSICLEAN_GDAL": "old.so"}).stdout
    Path("lib/libgdal.so.50").write_text("damaged")
    assert re.search(r"^GDAL \d", run("--version", env={"CONDA_PREFIX": str(Path.cwd())}).stdout, re.MULTILINE)


def test_the_recipe_and_the_plugin_have_the_programs_version():
    version = run("--version").stdout.split()[1]
    assert f'version: "{version}"' in (ROOT / "packaging/conda/recipe.yaml").read_text()
    assert f"version={version}\n" in (ROOT / "qgis/hsiclean/metadata.txt").read_text()


def test_the_first_call_keeps_its_arguments():
    run(ROOT / "internal/format/lazygdal/testdata/first_call.c", "-o", "first_call", binary="cc")
    run(binary="./first_call")
