"""The version, which the build takes from the Go code."""
from importlib import metadata

try:
    __version__ = metadata.version("hsiclean")
except metadata.PackageNotFoundError:  # a checkout that is not installed
    __version__ = "0+unknown"
