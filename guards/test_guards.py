"""Each guard notices a broken promise, and lets an addition pass."""
import shutil
import sys
from pathlib import Path

import batches
import flags
import go_api
import inputs
import json_fields
import plugin
import promises
import pytest
import python_api
import rasters
import recipes
import runs
from program import ROOT, Program
from release import Release, recorded

RELEASE = recorded()[0]
BUILT = ROOT / "bin" / "hsiclean"


def replace(path: Path, old: str, new: str) -> None:
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def altered_program(folder: Path, shell: str) -> Program:
    """Return the built program with a piece of shell after it, such as a filter for what it prints."""
    wrapper = folder / "bin" / "hsiclean"
    wrapper.parent.mkdir()
    wrapper.write_text(f'#!/bin/sh\n"{BUILT}" "$@" {shell}\n')
    wrapper.chmod(0o755)
    return Program(folder)


@pytest.fixture
def copied_release(tmp_path: Path) -> Release:
    shutil.copytree(RELEASE.folder, tmp_path / "release")
    return Release(tmp_path / "release")


def test_a_changed_signature_breaks_the_api_and_a_new_version_or_name_does_not(tmp_path: Path) -> None:
    (tmp_path / "go.mod").write_text("module hsiclean\n")
    source = tmp_path / "api.go"
    source.write_text('package hsiclean\nconst Version = "1"\nfunc Denoise(int) {}\n')
    baseline = tmp_path / "api.zip"
    go_api.save(tmp_path, baseline)
    replace(source, '"1"', '"2"\nfunc Added() {}')
    assert go_api.broken(baseline, tmp_path) == []
    replace(source, "(int)", "(string)")
    assert go_api.broken(baseline, tmp_path) == ["- Denoise: changed from func(int) to func(string)"]


def test_a_lost_command_alias_or_default_is_noticed(tmp_path: Path) -> None:
    program = altered_program(tmp_path, "| sed -E '/^   (batch|denoise) /d; s/, --ot TYPE//; s/default: 0/default: 1/'")
    broken = promises.broken(promises.load(RELEASE.folder / "flags.json"), flags.observe(program))
    assert "hsiclean: has the command batch" in broken
    assert "hsiclean convert: --type is also --ot" in broken
    assert "hsiclean simulate: --seed defaults to 0" in broken


@pytest.mark.parametrize("command, shell, expected", [
    ("hsiclean no-such-command", "|| exit 1", ["exits with 2"]),
    ("hsiclean status cleaned --json", """| sed 's/"left": 0/"left": "0"/'""", ["prints .left is a number"]),
    ("hsiclean status cleaned --json", """| sed 's/"left"/"todo"/'""", ["prints .left exists", "prints .left is a number"]),
    ("hsiclean status cleaned --json", """| sed 's/"left"/"added": 1, "left"/'""", []),
])
def test_exit_codes_and_fields_are_compared(tmp_path: Path, command: str, shell: str, expected: list[str]) -> None:
    released = promises.load(RELEASE.folder / "runs.json")[command]
    now = runs.observe(altered_program(tmp_path, shell), RELEASE, [command])[command]
    assert sorted(released - now) == expected


def test_a_lost_array_of_a_calibration_is_noticed(tmp_path: Path) -> None:
    release = Release(tmp_path / "release")
    inputs.write(release.folder / "files")
    command = next(command for command in recipes.RUNS if "--save new.npz" in command)
    drop = "import numpy as n; a = dict(n.load('new.npz')); del a['centre']; n.savez('new.npz', **a)"
    altered = altered_program(tmp_path, f'&& {sys.executable} -c "{drop}"')
    broken = promises.broken(runs.observe(Program(ROOT), release, [command]), runs.observe(altered, release, [command]))
    assert broken == [f"{command}: writes new.npz where centre is float32 of shape (12, 24)"]


def test_what_the_default_method_finds_is_no_promise() -> None:
    plain = {"settings": "--method adaptive", "rank": 3, "stripe_angle": None, "notes": []}
    eventful = plain | {"rank": 5, "stripe_angle": 30, "notes": ["a"], "warnings": ["b"], "dead_lines": [{"band": 1}]}
    assert json_fields.describe({"summary": eventful}) == json_fields.describe({"summary": plain})


def test_a_changed_default_or_a_new_required_parameter_breaks_the_plugin(tmp_path: Path) -> None:
    shutil.copytree(ROOT / "qgis", tmp_path / "qgis")
    algorithms = tmp_path / "qgis" / "hsiclean" / "algorithms.py"
    replace(algorithms, 'constant bands", False))', 'constant bands", True))\n        self.addParameter(QgsProcessingParameterString("NEW"))')
    broken = promises.broken(promises.load(RELEASE.folder / "qgis.json"), plugin.observe(tmp_path))
    assert "hsiclean:convert: DROP_BAD_BANDS defaults to False" in broken
    assert "hsiclean:convert: requires only INPUT, OUTPUT" in broken


def test_a_lost_argument_setting_or_field_breaks_the_python_package(tmp_path: Path) -> None:
    shutil.copytree(ROOT / "python" / "hsiclean", tmp_path / "python" / "hsiclean")
    package = tmp_path / "python" / "hsiclean"
    replace(package / "_denoise.py", "progress: bool | Progress = False", "added: int = 0, progress: bool | Progress = True")
    replace(package / "_settings.py", "    tile: int | None", "    tile: int | str")
    replace(package / "_summary.py", "    tiles: int", "    blocks: int")
    broken = promises.broken(python_api.observe(ROOT), python_api.observe(tmp_path))
    # The other functions share the settings.
    assert [line for line in broken if line.startswith(("hsiclean.Summary:", "hsiclean.denoise:"))] == [
        "hsiclean.Summary: has tiles, which is int",
        "hsiclean.denoise: progress defaults to False",
        "hsiclean.denoise: tile may be NoneType",
    ]


def test_a_misread_sample_or_lost_tag_is_noticed(copied_release: Release) -> None:
    files = copied_release.folder / "files"
    replace(files / "paper.hdr", "interleave = bil", "interleave = bsq")
    replace(files / "paper.hdr", "hsiclean version", "version")
    released = promises.load(RELEASE.folder / "rasters.json")["paper.bil"]
    lost = "\n".join(released - rasters.observe(Program(ROOT), copied_release, ["paper.bil"])["paper.bil"])
    assert "has samples" in lost
    assert "has the key hsiclean version" in lost


@pytest.mark.parametrize("old, new", [('"inputs": "', '"inputs": "0'), ("--strength 1", "--strength 1.0")], ids=["redone", "refused"])
def test_a_finished_scene_that_is_not_skipped_is_noticed(copied_release: Release, old: str, new: str) -> None:
    replace(copied_release.folder / "files" / "cleaned" / "b.tif.hsiclean.json", old, new)
    command, released = next(iter(promises.load(RELEASE.folder / "batches.json").items()))
    now = batches.observe(Program(ROOT), copied_release, [command])[command]
    assert "resumes with b.tif skipped" in released - now
