"""Adds the Go library to the wheel that pyproject.toml describes."""
import platform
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

import library  # noqa: E402
import notices  # noqa: E402
import program  # noqa: E402


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        package = ROOT / "python" if self.editable_mode else Path(self.build_lib).resolve()
        library.build(package / "hsiclean" / "libhsiclean.so")
        program.build(package / "hsiclean" / "_bin" / "hsiclean")
        notices.write(package / "hsiclean" / "NOTICES.txt")


class Compiled(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        """The library is called through ctypes, and needs only a C runtime as new as the builder's."""
        system = super().get_tag()[2]
        runtime, version = platform.libc_ver()
        if runtime == "glibc":
            major, minor = version.split(".")[:2]
            system = system.replace("linux", f"manylinux_{major}_{minor}")
        return "py3", "none", system


setup(
    version=re.findall(r'const Version = "(.+)"', (ROOT / "hsiclean.go").read_text(encoding="utf-8"))[0],
    distclass=Compiled,
    cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": WheelForAnyPython},
)
