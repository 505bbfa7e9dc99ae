"""A product as a DataArray. The program unpacks it into a flat scratch file, so Python needs no GDAL."""
from __future__ import annotations

import importlib.util
import re
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any, Mapping

import numpy as np
from numpy.typing import NDArray

from . import _cube, _flags, _program, _progress, _settings, _summary
from ._info import Info, info
from ._messages import tell
from ._options import FileName, OpenOptions
from ._progress import Progress
from ._results import PROVENANCE

if TYPE_CHECKING:
    import xarray
    from typing_extensions import Unpack

# GDAL's types that NumPy names otherwise.
DTYPES = {"Byte": "uint8"}
UNITS = {"nanometers": "nm", "micrometers": "um", "wavenumber": "cm-1"}
UNKNOWN_POSITION = -9999
CHOOSE_THE_CUBE = ["variable", "axes", "shape", "open_options", "bands", "wavelengths"]


def open(source: FileName, *, mask_and_scale: bool = True, progress: bool | Progress = False, **options: Unpack[OpenOptions]) -> xarray.DataArray:
    """Read any input that the command takes into memory, with the dimensions band, y and x.

    Its coordinates are those that the file has: wavelength, fwhm and good_wavelengths; x, y and spatial_ref, as
    rioxarray has them; or a swath's latitude and longitude.

    Parameters
    ----------
    mask_and_scale
        As in xarray: nodata becomes NaN, and the scale and offset are applied. False gives the stored samples.
    progress
        As in denoise_file.
    **options
        Those with which denoise_file reads, and ortho, assume_spectra, threads and memory.
    """
    _settings.check_names("open", options, OpenOptions.__annotations__)
    if importlib.util.find_spec("xarray") is None:
        raise ModuleNotFoundError("hsiclean.open gives a DataArray; install xarray", name="xarray")
    import xarray

    path = _flags.text("source", source)
    choice = _flags.spell({name: value for name, value in options.items() if name in CHOOSE_THE_CUBE})
    others = _flags.spell({name: value for name, value in options.items() if name not in CHOOSE_THE_CUBE})
    with tempfile.TemporaryDirectory(prefix="hsiclean-") as folder, _progress.reporter(progress) as report:
        flat = Path(folder, "cube.bsq")
        summary = _summary.of_program(_program.run("convert", choice + others, [path, str(flat)], report)["summary"])
        described, values = read(flat)
        coordinates = spectral_coordinates(described) | grid_coordinates(described) | swath_coordinates(flat, described)
        units = shared_units(flat)
    attributes: dict[str, Any] = {name: text for name, text in as_attributes(described.keys).items() if name not in PROVENANCE}
    attributes.update(own_provenance(path, choice))
    if units:
        attributes["units"] = units
    if "spatial_ref" in coordinates:
        attributes["grid_mapping"] = "spatial_ref"
    if mask_and_scale:
        values = decoded(values, described)
    else:
        describe_storage(described, values.dtype, attributes, coordinates)
    tell(summary.notes, summary.warnings)
    return xarray.DataArray(values, dims=("band", "y", "x"), coords=coordinates, attrs=attributes, name="spectra")


def read(flat: Path) -> tuple[Info, NDArray[Any]]:
    described = info(flat, find_fill=False, assume_spectra=True)
    dtype = np.dtype(DTYPES.get(described.type, described.type.lower())).newbyteorder("<")
    return described, np.fromfile(flat, dtype).reshape(described.bands, described.rows, described.columns)


def as_attributes(keys: Mapping[str, str]) -> dict[str, str]:
    return {re.sub(r"\W", "_", key): text for key, text in keys.items()}


def own_provenance(path: str, flags: list[str]) -> dict[str, str]:
    """The scratch file's would record the unpacking as a run."""
    attributes = as_attributes(_program.describe([*flags, "--nodata=none", "--assume-spectra"], path)["keys"] or {})
    return {name: attributes[name] for name in PROVENANCE if name in attributes}


def shared_units(flat: Path) -> str:
    """Those of the values, if all bands have the same. They are in the scratch file's header, and not in an Info."""
    header = flat.with_suffix(".hdr").read_text(encoding="utf-8", errors="replace")
    listed = re.search(r"^band data units = \{(.*?)\}", header, re.MULTILINE | re.DOTALL)
    units = {unit.strip() for unit in listed[1].split(",")} if listed else set()
    return units.pop() if len(units) == 1 else ""


def is_scaled(described: Info) -> bool:
    return bool((described.scales != 1).any() or described.offsets.any())


def decoded(stored: NDArray[Any], described: Info) -> NDArray[Any]:
    if described.nodata is None and not is_scaled(described):
        return stored
    nodata = _cube.as_stored(described.nodata, stored.dtype)
    values = stored.astype(np.result_type(stored.dtype, np.float32), copy=False)
    for band, plane in enumerate(values):
        plane[_cube.missing(stored[band], nodata)] = np.nan
        if is_scaled(described):
            plane[:] = plane.astype(np.float64) * described.scales[band] + described.offsets[band]
    return values


def describe_storage(described: Info, dtype: np.dtype[Any], attributes: dict[str, Any], coordinates: dict[str, Any]) -> None:
    """CF's attributes hold one scale for all bands, so several become coordinates."""
    nodata = _cube.as_stored(described.nodata, dtype)
    if nodata is not None:
        attributes["_FillValue"] = nodata
    if not is_scaled(described):
        return
    if np.ptp(described.scales) or np.ptp(described.offsets):
        coordinates.update(scale=("band", described.scales), offset=("band", described.offsets))
    else:
        attributes.update(scale_factor=described.scales[0], add_offset=described.offsets[0])


def spectral_coordinates(described: Info) -> dict[str, Any]:
    coordinates: dict[str, Any] = {"band": np.arange(1, described.bands + 1)}
    units = UNITS.get(described.wavelength_units.lower(), described.wavelength_units)
    for name, values in ("wavelength", described.wavelengths), ("fwhm", described.fwhm):
        if values is not None:
            coordinates[name] = "band", values, {"units": units} if units else {}
    good = np.array([described.skipped.get(band) != "bbl" for band in range(described.bands)], np.uint8)
    if not good.all():
        coordinates["good_wavelengths"] = "band", good
    if any(described.band_names):
        coordinates["band_name"] = "band", list(described.band_names)
    return coordinates


def grid_coordinates(described: Info) -> dict[str, Any]:
    """These are of the pixels' centres. On a rotated grid they have both dimensions, and are named xc and yc."""
    if described.transform is None:
        return {}
    left, x_across, x_down, top, y_across, y_down = described.transform
    across, down = np.arange(described.columns) + 0.5, np.arange(described.rows) + 0.5
    mapping = {"GeoTransform": " ".join(map(repr, described.transform))}
    if described.wkt:
        mapping.update(crs_wkt=described.wkt, spatial_ref=described.wkt)
    coordinates: dict[str, Any] = {"spatial_ref": ((), 0, mapping)}
    if x_down == y_across == 0:
        return coordinates | {"x": left + x_across * across, "y": top + y_down * down}
    return coordinates | {
        "xc": (("y", "x"), left + x_across * across + x_down * down[:, None]),
        "yc": (("y", "x"), top + y_across * across + y_down * down[:, None]),
    }


def swath_coordinates(flat: Path, described: Info) -> dict[str, Any]:
    if not described.has_geolocation:
        return {}
    positions = flat.with_name("positions.bsq")
    _program.run("convert", ["--assume-spectra"], [f"{flat}.geoloc", str(positions)], lambda _done: None)
    _, stored = read(positions)
    longitude, latitude = np.where(stored == UNKNOWN_POSITION, np.nan, stored)
    return {
        "latitude": (("y", "x"), latitude, {"standard_name": "latitude", "units": "degrees_north"}),
        "longitude": (("y", "x"), longitude, {"standard_name": "longitude", "units": "degrees_east"}),
    }
