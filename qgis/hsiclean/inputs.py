"""A raster parameter, whose file dialog also offers what only hsiclean opens."""
from qgis.core import QgsProcessingParameterRasterLayer

PATTERNS = {
    "EMIT, AVIRIS and PACE": ["*.nc"],
    "PRISMA": ["*.he5"],
    "NEON and Tanager": ["*.h5"],
    "EnMAP and DESIS": ["*METADATA.xml", "*SPECTRAL_IMAGE*.tif"],
    "Hyperion": ["*_MTL*.txt", "*.l1r"],
    "Product archives": ["*.zip", "*.tgz", "*.tar.gz"],
    "MAT files": ["*.mat"],
    "ENVI headers": ["*.hdr"],
}


def file_filter(label: str, patterns: list[str]) -> str:
    """File dialogs on Linux mind the case, and the missions use any."""
    spellings = []
    for pattern in patterns:
        stem, _, extension = pattern.rpartition(".")
        spellings += [pattern, f"{stem}.{extension.upper()}"]
    return f"{label} ({' '.join(spellings)})"


class Input(QgsProcessingParameterRasterLayer):
    def __init__(self, name: str = "INPUT", label: str = "Input", optional: bool = False) -> None:
        super().__init__(name, label, optional=optional)

    def clone(self) -> "Input":
        copy = Input(self.name(), self.description())
        copy.setFlags(self.flags())
        return copy

    def createFileFilter(self) -> str:
        everything = [pattern for patterns in PATTERNS.values() for pattern in patterns]
        ours = [file_filter(label, patterns) for label, patterns in PATTERNS.items()]
        first, *others = super().createFileFilter().split(";;")
        return ";;".join([first, file_filter("Hyperspectral products", everything), *ours, *others])
