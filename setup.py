"""Adds the Go library and the command to the wheel that pyproject.toml describes."""
import re
import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent
sys.path.insert(0, str(ROOT / "python" / "building"))

import binaries  # noqa: E402
import notices  # noqa: E402
import tags  # noqa: E402


class BuildWithBinaries(build_py):
    built: list[Path] = []

    def run(self) -> None:
        super().run()
        package = (ROOT / "python" if self.editable_mode else Path(self.build_lib).resolve()) / "hsiclean"
        notices.write(package / "NOTICES.txt")  # first, since it is quick to fail
        self.built = [binaries.build_library(package), binaries.build_program(package / "_bin")]


class Compiled(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        """The library is called through ctypes, so it serves any Python."""
        built = self.get_finalized_command("build_py").built
        return "py3", "none", tags.platform_tag(super().get_tag()[2], built)


setup(
    version=re.findall(r'const Version = "(.+)"', (ROOT / "hsiclean.go").read_text(encoding="utf-8"))[0],
    distclass=Compiled,
    cmdclass={"build_py": BuildWithBinaries, "bdist_wheel": WheelForAnyPython},
)
