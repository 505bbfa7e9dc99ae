"""Each way to install, used outside the checkout."""
import gzip
import os
import re
import shutil
from pathlib import Path

import pytest
from conftest import ROOT, run


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    run("clone", ROOT.as_uri(), folder, binary="git")
    return folder


def use(binary):
    assert re.fullmatch(r"hsiclean \d\S+\nGDAL \d\S+\nvector instructions: \w+\n", run("--version", binary=binary).stdout)
    assert "MPSNR" in run("demo", binary=binary).stdout
    run("denoise", "hsiclean-demo/noisy.tif", "clean.bsq", binary=binary)
    assert Path("clean.hdr").exists()


def test_make_install(clone):
    run("-C", clone, "install", f"PREFIX={Path.cwd()}/my prefix", binary="make")
    use("my prefix/bin/hsiclean")
    script = 'source "my prefix/share/bash-completion/completions/hsiclean"; COMP_WORDS=(hsiclean denoise --stren); COMP_CWORD=2; _hsiclean; echo $COMPREPLY'
    assert run("-c", script, binary="bash").stdout == "--strength\n"


def test_deb(clone):
    run("-C", clone, "deb", binary="make")
    package = next((clone / "dist").glob("*.deb"))
    depends = run("--field", package, "Depends", binary="dpkg-deb").stdout
    assert "libgdal" in depends and "libopenblas" in depends
    run("--extract", package, "root", binary="dpkg-deb")
    use("root/usr/bin/hsiclean")
    assert b"stripe" in gzip.open("root/usr/share/man/man1/hsiclean.1.gz").read()
    assert "--drop-bad-bands" in run("-l", "root/usr/share/man/man1/hsiclean.1.gz", binary="man", env=os.environ | {"LC_ALL": "C"}).stdout
    assert Path("root/usr/share/zsh/vendor-completions/_hsiclean").exists()
    assert f"version={run('--field', package, 'Version', binary='dpkg-deb').stdout}" in (clone / "qgis/hsiclean/metadata.txt").read_text()


@pytest.mark.parametrize("example, cgo", [("file", "1"), ("memory", "0")])
def test_the_library_from_another_module(clone, demo, example, cgo):
    shutil.copy(clone / "examples" / example / "main.go", ".")
    Path("go.mod").write_text(f"module user\n\ngo 1.26.0\n\nrequire hsiclean v0.0.0\n\nreplace hsiclean => {clone}\n")
    shutil.copy(clone / "go.sum", ".")
    done = run("run", "-mod=mod", "-trimpath", ".", demo / "noisy.tif", "out.tif", binary="go", env=os.environ | {"CGO_ENABLED": cgo})
    assert "rank" in done.stdout
