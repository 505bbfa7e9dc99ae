"""This checkout keeps every promise of every recorded release."""
import json
from pathlib import Path

import batches
import flags
import go_api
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

CHECKOUT = Program(ROOT)
RELEASES = {release.folder.name: release for release in recorded()}

pytestmark = pytest.mark.parametrize("release", RELEASES.values(), ids=list(RELEASES))


def expect_none(broken: list[str]) -> None:
    if broken:
        pytest.fail("\n".join(["These promises no longer hold; see docs/releasing.md:", *broken]), pytrace=False)


def test_go_api(release: Release) -> None:
    expect_none(go_api.broken(release.folder / "api.zip", ROOT))


def test_commands_and_flags(release: Release) -> None:
    released = promises.load(release.folder / "flags.json")
    expect_none(promises.broken(released, flags.observe(CHECKOUT)))


def test_exit_codes_files_and_json_fields(release: Release) -> None:
    released = promises.load(release.folder / "runs.json")
    expect_none(promises.broken(released, runs.observe(CHECKOUT, release, released)))


def test_qgis_algorithms(release: Release) -> None:
    released = promises.load(release.folder / "qgis.json")
    expect_none(promises.broken(released, plugin.observe(ROOT)))


def test_python_package(release: Release) -> None:
    if release.folder.name == "0.1.0":
        pytest.skip("0.1.0 had no Python package")
    released = promises.load(release.folder / "python.json")
    expect_none(promises.broken(released, python_api.observe(ROOT)))


def test_rasters_open_whole(release: Release) -> None:
    released = promises.load(release.folder / "rasters.json")
    expect_none(promises.broken(released, rasters.observe(CHECKOUT, release, released)))


def test_batches_resume(release: Release) -> None:
    released = promises.load(release.folder / "batches.json")
    expect_none(promises.broken(released, batches.observe(CHECKOUT, release, released)))


def test_a_new_report_has_every_field_of_the_kept_one(release: Release, tmp_path: Path) -> None:
    folder = release.copy_files(tmp_path / "files")
    CHECKOUT.output(recipes.REPORT, folder)
    kept = json_fields.describe(json.loads((folder / "report.json").read_text()))
    new = json_fields.describe(json.loads((folder / "new.json").read_text()))
    expect_none(sorted(kept - new))
