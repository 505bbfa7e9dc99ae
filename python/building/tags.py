"""The wheel's platform tag."""
import re
from pathlib import Path

from tools import output

# No older manylinux is in use, and Go does not run on its kernels.
OLDEST_GLIBC = (2, 17)
OLDEST_MACOS = "12_0"  # Go 1.26's


def platform_tag(builder: str, binaries: list[Path]) -> str:
    """Name the oldest system that runs the binaries. `builder` is the tag of the Python that builds them."""
    if builder.startswith("macosx"):
        machine = "arm64" if output("go", "env", "GOARCH") == "arm64" else "x86_64"
        return f"macosx_{OLDEST_MACOS}_{machine}"
    needed = [version for binary in binaries for version in glibc_versions(binary)]
    if not needed:
        return builder
    major, minor = max(OLDEST_GLIBC, *needed)
    return builder.replace("linux", f"manylinux_{major}_{minor}")


def glibc_versions(binary: Path) -> list[tuple[int, int]]:
    """An ELF file names the versions that it needs in its table of strings."""
    return [(int(major), int(minor)) for major, minor in re.findall(rb"\0GLIBC_(\d+)\.(\d+)[.\d]*(?=\0)", binary.read_bytes())]
