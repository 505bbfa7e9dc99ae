"""From a file to a file, through the program."""
from __future__ import annotations

from typing import TYPE_CHECKING

from . import _flags, _known, _program, _progress, _settings, _summary
from ._messages import tell
from ._options import FileName, FileOptions
from ._progress import Progress
from ._summary import Summary

if TYPE_CHECKING:
    from typing_extensions import Unpack


def denoise_file(source: FileName, destination: FileName, *, progress: bool | Progress = False, **options: Unpack[FileOptions]) -> Summary:
    """Do what `hsiclean denoise` does: in bounded memory, and with the georeferencing and band metadata.

    Parameters
    ----------
    source, destination
        Any input that the command takes, and a GeoTIFF, ENVI or netCDF file. Outputs appear only when all are complete.
    progress
        True prints the share that is done. A function receives it, from 0 to 1, and stops the run if it raises.
    **options
        The settings of denoise, and the command's other flags, with underscores. To read: bands (text such as
        "8-57" or "400-1340nm", or numbers from 1), window (x, y, width, height), variable, axes, shape, nodata,
        wavelengths, crs, drop_bad_bands, open_options (a dict). Files on the instrument: calibration (or a
        Measurement), dark, white, defects, mask. Further outputs: uncertainty, flags, residual, report. To write:
        format, type, creation_options (a dict), ortho, overwrite.

    Warns
    -----
    NoteWarning, QualityWarning
        The command's notes and warnings. Their text counts bands from 1, and the Summary's fields from 0.
    """
    _settings.check_names("denoise_file", options, FileOptions.__annotations__)
    files = [_flags.text("source", source), _flags.text("destination", destination)]
    with _known.calibration_file(options.get("calibration")) as calibration, _progress.reporter(progress) as report:
        event = _program.run("denoise", _flags.spell({**options, "calibration": calibration or None}), files, report)
    summary = _summary.of_program(event["summary"])
    tell(summary.notes, summary.warnings)
    return summary
