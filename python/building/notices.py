"""Gathers the licences of all that is linked into the library, from the copies that were linked."""
import os
from pathlib import Path

from library import PACKAGE
from tools import output

DEBIAN_OPENBLAS_LICENCE = "/usr/share/doc/libopenblas-dev/copyright"
GCC_RUNTIME = ("Parts of libgcc, copyright the Free Software Foundation, Inc., are linked under the\n"
               "GNU General Public License, version 3 or later, with the GCC Runtime Library Exception, version 3.1.\n")


def openblas_licence() -> Path:
    path = Path(os.environ.get("OPENBLAS_LICENSE", DEBIAN_OPENBLAS_LICENCE))
    if not path.is_file():
        raise SystemExit(f"The wheel must carry the licences of OpenBLAS and LAPACK, but {path} is missing. Name their file in OPENBLAS_LICENSE.")
    return path


def go_folders() -> dict[str, Path]:
    template = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"
    folders = {"Go": Path(output("go", "env", "GOROOT"))}
    for line in filter(None, output("go", "list", "-deps", "-f", template, PACKAGE).splitlines()):
        module, folder = line.split(" ", 1)
        folders[module] = Path(folder)
    return folders


def licences_in(folder: Path) -> list[Path]:
    return sorted([*folder.glob("LICEN[CS]E*"), *folder.glob("NOTICE*"), *folder.glob("THIRD_PARTY_LICENSES/*")])


def write(target: Path) -> None:
    texts = {"OpenBLAS and LAPACK": openblas_licence().read_text(encoding="utf-8"), "GCC's runtime": GCC_RUNTIME}
    for name, folder in go_folders().items():
        # Debian keeps the licence of its own Go apart from it.
        paths = licences_in(folder) or sorted(Path("/usr/share/doc").glob("golang-*-go/copyright") if name == "Go" else [])
        if not paths:
            raise SystemExit(f"The wheel must carry the licence of {name}, but {folder} has no LICENSE file. Put it there.")
        texts[name] = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    target.write_text("".join(f"======== {name} ========\n\n{text}\n" for name, text in texts.items()), encoding="utf-8")
