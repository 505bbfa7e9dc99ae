"""Builds the command and the shared library, so that each needs only the system's C runtime.

Both hold the same BLAS, and so give the same pixels: OpenBLAS on Linux, and gonum elsewhere.
"""
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from tools import NEEDS, output, target_system

PROGRAM = "./cmd/hsiclean"
LIBRARY = "./python/library"
LIBRARY_SUFFIXES = {"darwin": ".dylib", "windows": ".dll"}
HERE = Path(__file__).resolve().parent


def build_program(folder: Path) -> Path:
    target = folder / ("hsiclean" + output("go", "env", "GOEXE"))
    with tempfile.TemporaryDirectory() as scratch:
        # GDAL may bring another BLAS, which must not bind to ours.
        link(PROGRAM, "default", target, Path(scratch), linux_flags=["-Wl,--exclude-libs,ALL"])
    return target


def build_library(folder: Path) -> Path:
    target = folder / ("libhsiclean" + LIBRARY_SUFFIXES.get(target_system(), ".so"))
    with tempfile.TemporaryDirectory() as scratch:
        exports = shutil.copy(HERE / "exports.map", scratch)  # the checkout's path may hold quotes or commas
        # With -z defs, what is missing fails the build, not the import.
        link(LIBRARY, "c-shared", target, Path(scratch), linux_flags=["-Wl,-z,defs", f"-Wl,--version-script={exports}"])
    if can_run():
        # Another release of OpenBLAS may link, and yet not load.
        output(sys.executable, "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1])", str(target))
    return target


def can_run() -> bool:
    return output("go", "env", "GOOS", "GOARCH") == output("go", "env", "GOHOSTOS", "GOHOSTARCH")


def link(package: str, mode: str, target: Path, scratch: Path, linux_flags: list[str]) -> None:
    linker = shlex.split(output("go", "env", "CC").replace("\\", "/"))
    system = target_system()
    if system == "linux":
        linker += ["-Wl,--as-needed", *static_openblas(linker, scratch), *plain_specs(linker, scratch)]
        flags = ["-lm", "-lpthread", "-static-libgcc", *linux_flags]
    elif system == "darwin":
        flags = ["-Wl,-dead_strip_dylibs"]
    else:
        flags = ["-static-libgcc"]
    built = scratch / target.name
    tags = "" if system == "linux" else "gonum"
    linking = f"-s -w -extld '{quoted(linker)}' -extldflags '{quoted(flags)}'"
    output("go", "build", "-trimpath", "-buildvcs=false", f"-buildmode={mode}", f"-tags={tags}", f"-ldflags={linking}", "-o", str(built), package,
           CGO_LDFLAGS=without_run_paths(output("go", "env", "CGO_LDFLAGS")))
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(built, target)


def static_openblas(compiler: list[str], scratch: Path) -> list[str]:
    """Return the first arguments of a link that takes OpenBLAS's archive."""
    archive = Path(output("pkg-config", "--variable=libdir", "openblas"), "libopenblas.a")
    if not archive.is_file():
        raise SystemExit(f"{archive} is missing.\n{NEEDS}")
    # cgo asks for -lopenblas. The linker takes the archive if the first folder that it searches has nothing else.
    (scratch / archive.name).symlink_to(archive)
    support = scratch / "static_openblas.o"
    output(*compiler, "-c", "-O2", "-fPIC", "-o", str(support), str(HERE / "static_openblas.c"))
    return [f"-L{scratch}", str(support)]


def without_run_paths(flags: str) -> str:
    """conda's flags, and its GCC's specs, would have the binaries look for libraries in the builder's folders."""
    return re.sub(r"-Wl,-rpath,\S+|%\{!static:-rpath [^}]*\}", "", flags)


def plain_specs(compiler: list[str], scratch: Path) -> list[str]:
    specs = Path(output(*compiler, "-print-file-name=specs"))
    if not specs.is_absolute():
        return []
    plain = scratch / "plain.specs"
    plain.write_text(without_run_paths(specs.read_text(encoding="utf-8")), encoding="utf-8")
    return [f"-specs={plain}"]


def quoted(arguments: list[str]) -> str:
    return " ".join(f'"{argument}"' for argument in arguments)


if __name__ == "__main__":
    build_program(Path(sys.argv[1]))
    build_library(Path(sys.argv[1]))
