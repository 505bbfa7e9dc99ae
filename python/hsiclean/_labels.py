"""What a DataArray's coordinates and attributes say of its bands and samples."""
import re
from typing import Any, Hashable

import numpy as np
from numpy.typing import NDArray

from ._axes import BAND_NAMES

NODATA_ATTRIBUTES = ["_FillValue", "missing_value", "nodata", "nodatavals"]
GOOD_NAMES = ["good_wavelengths", "bbl"]
WAVELENGTH_NAMES = ["wavelength", "wavelengths", "wavelength_3d", "wl", "wvl", "lambda", "wavenumber", "radiation_wavelength"]
NANOMETRES_IN = {"nm": 1, "nanometer": 1, "nanometre": 1, "um": 1e3, "µm": 1e3, "μm": 1e3, "micron": 1e3, "micrometer": 1e3, "micrometre": 1e3, "m": 1e9}
WAVENUMBER_UNITS = {"cm-1", "cm^-1", "1/cm", "wavenumber"}
NANOMETRES_IN_CENTIMETRE = 1e7
# No imaging spectrometer works beyond this many micrometres, nor below as many nanometres.
MOST_MICROMETRES = 100


def band_dimensions(array: Any) -> list[Hashable]:
    """Those with a name for bands, or else with a coordinate that only bands have."""
    named = [name for name in array.dims if str(name).lower() in BAND_NAMES]
    spectral = {coordinate.dims[0] for name, coordinate in array.coords.items() if coordinate.ndim == 1 and is_spectral(name, coordinate)}
    return named or [name for name in array.dims if name in spectral]


def is_spectral(name: Hashable, coordinate: Any) -> bool:
    return str(name).lower() in GOOD_NAMES or holds_wavelengths(name, coordinate)


def holds_wavelengths(name: Hashable, coordinate: Any) -> bool:
    return str(name).lower() in WAVELENGTH_NAMES or str(coordinate.attrs.get("standard_name")).endswith("radiation_wavelength")


def band_dimension(array: Any) -> Hashable:
    found = band_dimensions(array)
    if len(found) > 1:
        found = [name for name in found if array.sizes[name] > 1]
    if len(found) != 1:
        raise ValueError(f"cannot tell which of the dimensions {tuple(array.dims)} holds the bands; name it in band_axis")
    return found[0]


def declared_nodata(attributes: Any) -> Any:
    """An attribute may repeat its value for each band."""
    names = [name for name in NODATA_ATTRIBUTES if name in attributes]
    values = {value for name in names for value in np.ravel(attributes[name]).tolist() if value is not None and value == value}
    if len(values) > 1:
        raise ValueError(f"the attributes {' and '.join(names)} hold several nodata values; set those samples to NaN and give nodata=nan, or give one value")
    return values.pop() if values else None


def coordinates_along(array: Any, bands: Hashable) -> list[tuple[Hashable, Any]]:
    return [(name, coordinate) for name, coordinate in array.coords.items() if coordinate.dims == (bands,) and coordinate.dtype.kind in "biuf"]


def listed(value: Any) -> NDArray[np.float64]:
    """An attribute may be text, as ENVI's {1, 1, 0} is. What is no list of numbers is empty."""
    try:
        return np.ravel(np.array(re.findall(r"[^\s,{}\[\]]+", value) if isinstance(value, str) else value, np.float64))
    except (TypeError, ValueError):
        return np.empty(0)


def bad_bands(array: Any, bands: Hashable) -> tuple[list[int], list[str]]:
    """Return them, and notes. A coordinate comes first, because an attribute does not follow a selection of bands."""
    count = array.sizes[bands]
    lists = [(name, listed(coordinate.values)) for name, coordinate in coordinates_along(array, bands)]
    lists += [(name, listed(value)) for name, value in array.attrs.items() if str(name).lower() in GOOD_NAMES]
    for name, good in lists:
        if str(name).lower() not in GOOD_NAMES:
            continue
        if len(good) != count:
            return [], [f"the attribute {name} lists {len(good)} bands, and the cube has {count}, so it was not used; give bad_bands"]
        return np.flatnonzero(good == 0).tolist(), []
    return [], []


def wavelengths(array: Any, bands: Hashable) -> tuple[NDArray[np.float64] | None, list[str]]:
    """Return them in nanometres, or None, and notes."""
    values, notes = wavelength_coordinate(array, bands)
    if values is not None or notes:
        return values, notes
    for name, value in array.attrs.items():
        if str(name).lower() in WAVELENGTH_NAMES and len(listed(value)) == array.sizes[bands]:
            return in_nanometres(listed(value), default_units(array, name))
    return None, []


def wavelength_coordinate(array: Any, bands: Hashable) -> tuple[NDArray[np.float64] | None, list[str]]:
    for name, coordinate in coordinates_along(array, bands):
        units = coordinate.attrs.get("units", default_units(array, name))
        if holds_wavelengths(name, coordinate) or (name == bands and "units" in coordinate.attrs and is_known(units)):
            return in_nanometres(listed(coordinate.values), units)
    return None, []


def default_units(array: Any, name: Hashable) -> Any:
    return "cm-1" if name == "wavenumber" else array.attrs.get("wavelength_units", array.attrs.get("wavelength units"))


def spelt(units: Any) -> str:
    return str(units).strip().lower().removesuffix("s")


def is_known(units: Any) -> bool:
    return spelt(units) in {*NANOMETRES_IN, *WAVENUMBER_UNITS}


def in_nanometres(values: NDArray[np.float64], units: Any) -> tuple[NDArray[np.float64] | None, list[str]]:
    if spelt(units) in NANOMETRES_IN:
        return values * NANOMETRES_IN[spelt(units)], []
    if spelt(units) in WAVENUMBER_UNITS:
        return NANOMETRES_IN_CENTIMETRE / np.where(values > 0, values, np.nan), []
    if spelt(units) not in ("none", "", "unknown"):
        return None, [f"the wavelengths are in {units!r}, which is no unit that hsiclean knows, so they were not used; give wavelengths in nanometres"]
    guess = "nanometres" if (values > MOST_MICROMETRES).any() else "micrometres"
    return values * NANOMETRES_IN[spelt(guess)], [f"the wavelengths have no units, and were taken for {guess}"]
