"""Finds the cubes of a Dataset."""
import re
from typing import Any, Hashable

from . import _labels
from ._axes import AXES

# These have a value for each sample, but are not spectra.
ANCILLARY = re.compile(r"(^|[^a-z])(unc|uncert|uncertainty|error|std|flags?|mask|quality|qa|qc)([^a-z]|$)", re.IGNORECASE)
BAND_LISTS = {*_labels.GOOD_NAMES, *_labels.WAVELENGTH_NAMES, "wavelength_units", "wavelength units"}


def is_dataset(cube: Any) -> bool:
    return hasattr(cube, "data_vars")


def described(dataset: Any, name: Hashable) -> Any:
    """Return a variable with what its Dataset says of the bands, which EMIT keeps in variables and ENVI in attributes."""
    lists = [other for other, values in dataset.data_vars.items() if values.ndim == 1 and other != name and _labels.is_spectral(other, values)]
    array = dataset.set_coords(lists)[name].copy(deep=False)
    array.attrs = {key: value for key, value in dataset.attrs.items() if str(key).lower() in BAND_LISTS} | array.attrs
    return array


def cubes(dataset: Any, variable: Hashable | None, band_axis: int | str | None) -> tuple[list[Hashable], list[str]]:
    """Return the names of the variables to work on, and notes."""
    choices = ", ".join(map(str, dataset.data_vars))
    if variable is not None:
        if variable not in dataset.data_vars:
            raise ValueError(f"the Dataset has no variable {variable!r}; choose from {choices}")
        return [variable], []
    shaped = [name for name, values in dataset.data_vars.items() if values.ndim >= AXES and values.dtype.kind in "iuf"]
    spectral = [name for name in shaped if has_bands(described(dataset, name), band_axis)]
    found = [name for name in spectral if not is_ancillary(dataset, name)]
    if not found:
        raise ValueError(f"cannot tell which of the Dataset's variables ({choices}) is a cube of spectra; name it in variable, and its bands in band_axis")
    others = ", ".join(str(name) for name in spectral if name not in found)
    return found, [f"left {others} alone, as flags or errors and not spectra; variable names what to take"] if others else []


def has_bands(array: Any, band_axis: int | str | None) -> bool:
    if band_axis is None:
        return bool(_labels.band_dimensions(array))
    return not isinstance(band_axis, str) or band_axis in array.dims


def is_ancillary(dataset: Any, name: Hashable) -> bool:
    named = " ".join(str(values.attrs.get("ancillary_variables", "")) for values in dataset.data_vars.values()).split()
    return name in named or "flag_meanings" in dataset[name].attrs or bool(ANCILLARY.search(str(name)))
