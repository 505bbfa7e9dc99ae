"""Gathers the licences of all that is linked into the binaries, from the copies that were linked."""
import json
import os
import sys
from pathlib import Path

from binaries import LIBRARY, PROGRAM
from tools import output, target_system

DEBIAN_OPENBLAS_LICENCE = Path("/usr/share/doc/libopenblas-dev/copyright")
GCC_RUNTIME = ("Parts of libgcc, copyright the Free Software Foundation, Inc., are linked under the\n"
               "GNU General Public License, version 3 or later, with the GCC Runtime Library Exception, version 3.1.\n")


def openblas_licences() -> list[Path]:
    if "OPENBLAS_LICENSE" in os.environ:
        paths = [Path(os.environ["OPENBLAS_LICENSE"])]
    else:
        prefix = Path(output("pkg-config", "--variable=libdir", "openblas")).parent
        paths = conda_licences(prefix, "openblas") if (prefix / "conda-meta").is_dir() else [DEBIAN_OPENBLAS_LICENCE]
    if not paths or not all(path.is_file() for path in paths):
        raise SystemExit("The wheel must carry the licences of OpenBLAS and LAPACK, but they were not found. Name their file in OPENBLAS_LICENSE. "
                         "conda keeps them in its cache, so after `conda clean`, run `conda install --force-reinstall openblas`.")
    return paths


def conda_licences(prefix: Path, package: str) -> list[Path]:
    """conda installs no licences, but records where it unpacked each package."""
    for record in (prefix / "conda-meta").glob(f"{package}-[0-9]*.json"):
        unpacked = json.loads(record.read_text(encoding="utf-8")).get("extracted_package_dir")
        if unpacked:
            return sorted(path for path in Path(unpacked, "info", "licenses").rglob("*") if path.is_file())
    return []


def go_folders() -> dict[str, Path]:
    template = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"
    folders = {"Go": Path(output("go", "env", "GOROOT"))}
    for line in filter(None, output("go", "list", "-deps", "-f", template, PROGRAM, LIBRARY).splitlines()):
        module, folder = line.split(" ", 1)
        folders[module] = Path(folder)
    return folders


def licences_in(folder: Path) -> list[Path]:
    return sorted([*folder.glob("LICEN[CS]E*"), *folder.glob("COPYING*"), *folder.glob("NOTICE*"), *folder.glob("THIRD_PARTY_LICENSES/*")])


def joined(paths: list[Path]) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def write(target: Path) -> None:
    texts = {}
    if target_system() == "linux":
        texts["OpenBLAS and LAPACK"] = joined(openblas_licences())
    if target_system() != "darwin":
        texts["GCC's runtime"] = GCC_RUNTIME
    for name, folder in go_folders().items():
        # Debian keeps the licence of its own Go apart from it.
        paths = licences_in(folder) or sorted(Path("/usr/share/doc").glob("golang-*-go/copyright") if name == "Go" else [])
        if not paths:
            raise SystemExit(f"The wheel must carry the licence of {name}, but {folder} has no LICENSE file. Put it there.")
        texts[name] = joined(paths)
    target.write_text("".join(f"======== {name} ========\n\n{text}\n" for name, text in texts.items()), encoding="utf-8")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
