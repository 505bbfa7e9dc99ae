"""Builds the shared library with OpenBLAS inside it: the command's BLAS, and so the command's pixels."""
import shutil
import sys
import tempfile
from pathlib import Path

from tools import NEEDS, ROOT, output

PACKAGE = "./python/library"
LINKER_FLAGS = [
    "-lm",
    "-static-libgcc",
    "-Wl,-z,defs",  # what is missing fails the build, not the import
]


def build(target: Path) -> None:
    archive = Path(output("pkg-config", "--variable=libdir", "openblas"), "libopenblas.a")
    if not archive.is_file():
        raise SystemExit(f"{archive} is missing.\n{NEEDS}")
    with tempfile.TemporaryDirectory() as scratch:
        # cgo asks for -lopenblas. The linker takes the archive if the first folder that it searches has nothing else.
        Path(scratch, archive.name).symlink_to(archive)
        linker = f'{output("go", "env", "CC")} "-L{scratch}"'
        exports = shutil.copy(ROOT / PACKAGE / "exports.map", scratch)  # the checkout's path may hold quotes or commas
        linker_flags = " ".join([*LINKER_FLAGS, f'"-Wl,--version-script={exports}"'])
        flags = f"-s -w -extld '{linker}' -extldflags '{linker_flags}'"
        built = Path(scratch, target.name)
        output("go", "build", "-trimpath", "-buildvcs=false", "-buildmode=c-shared", f"-ldflags={flags}", "-o", str(built), PACKAGE)
        # Another release of OpenBLAS may link, and yet not load.
        output(sys.executable, "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1])", str(built))
        shutil.copy(built, target)
