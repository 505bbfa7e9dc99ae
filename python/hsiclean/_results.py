"""Puts the results for a DataArray together like it, and records in them what was done."""
from typing import Any

import numpy as np

from . import _library
from ._labels import NODATA_ATTRIBUTES
from ._summary import Summary
from ._version import __version__

# These describe the stored counts, and are wrong for what dark or white frames make of them.
OF_COUNTS = [*NODATA_ATTRIBUTES, "scale_factor", "add_offset", "valid_min", "valid_max", "valid_range"]
# A standard deviation takes the scale and no offset.
SHARED_WITH_UNCERTAINTY = ["units", "scale_factor", "grid_mapping"]
RUN = ["hsiclean_version", "hsiclean_settings"]
PROVENANCE = [*RUN, "hsiclean_history"]
REMARKS = ["hsiclean_notes", "hsiclean_warnings"]


def labelled(original: Any, layers: dict[str, Any], summary: Summary, references: set[str]) -> dict[str, Any]:
    clean = clean_like(original, layers["clean"], summary, references)
    results = {"clean": clean}
    if "uncertainty" in layers:
        results["uncertainty"] = uncertainty_of(clean, layers["uncertainty"])
    if "flags" in layers:
        results["flags"] = flags_of(clean, layers["flags"])
    return results


def clean_like(original: Any, values: Any, summary: Summary, references: set[str]) -> Any:
    result = original.copy(data=values)
    result.attrs = {name: value for name, value in original.attrs.items() if name not in REMARKS}
    if references:
        result.attrs = {name: value for name, value in result.attrs.items() if name not in OF_COUNTS}
        result.encoding = {}
    if "white" in references:
        result.attrs["units"] = "1"
    result.attrs.update(record(original.attrs, summary))
    return result


def record(earlier: Any, summary: Summary) -> dict[str, str]:
    """The keys that the command writes in a file, and the remarks. All are text, which any format can store."""
    attributes = {
        **provenance(earlier, summary.settings),
        "hsiclean_notes": "\n".join(summary.notes),
        "hsiclean_warnings": "\n".join(summary.warnings),
    }
    return {name: text for name, text in attributes.items() if text}


def provenance(earlier: Any, settings: str) -> dict[str, str]:
    history = " | ".join(str(earlier[name]) for name in ("hsiclean_history", "hsiclean_settings") if name in earlier)
    return {"hsiclean_version": __version__, "hsiclean_settings": settings} | ({"hsiclean_history": history} if history else {})


def record_in_datasets(layers: dict[str, Any], earlier: Any, settings: str) -> None:
    """Readers of a saved file look in its global attributes. The remarks stay with the variable that they are about."""
    for layer in layers.values():
        layer.attrs = {name: value for name, value in layer.attrs.items() if name not in REMARKS} | provenance(earlier, settings)


def uncertainty_of(clean: Any, values: Any) -> Any:
    attributes = {name: clean.attrs[name] for name in SHARED_WITH_UNCERTAINTY if name in clean.attrs}
    if "standard_name" in clean.attrs:
        attributes["standard_name"] = f"{clean.attrs['standard_name']} standard_error"
    return layer_of(clean, values, "uncertainty", attributes | {"long_name": "standard deviation of the error"})


def flags_of(clean: Any, values: Any) -> Any:
    flags = _library.call("flags", {}, {})
    attributes = {name: clean.attrs[name] for name in ["grid_mapping"] if name in clean.attrs}
    attributes["long_name"] = "what was done besides denoising"
    attributes["flag_meanings"] = flags["meanings"]
    attributes["flag_masks"] = np.array([1 << bit for bit in range(len(flags["meanings"].split()))], np.uint8)
    attributes["_FillValue"] = np.uint8(flags["no_sample"])
    return layer_of(clean, values, "flags", attributes)


def layer_of(clean: Any, values: Any, kind: str, attributes: dict[str, Any]) -> Any:
    layer = clean.copy(data=values)
    layer.name = kind if clean.name is None else f"{clean.name}_{kind}"
    layer.attrs = attributes | {name: clean.attrs[name] for name in RUN}
    layer.encoding = {name: clean.encoding[name] for name in ["grid_mapping"] if name in clean.encoding}
    return layer
