"""Reads a display model from any kind of file that `calibrate` takes."""

from pathlib import Path

import numpy as np

from emulator._analysis.calibration.display import DisplayModel
from emulator._analysis.calibration.fit import fit_display
from emulator._analysis.calibration.icc_display import icc_display
from emulator._base.errors import InputError
from emulator._formats.displays.edid import Edid, read_edid
from emulator._formats.displays.icc import SUFFIXES, IccProfile
from emulator._formats.displays.measurements import read_measurement_table, read_ti3
from emulator._formats.displays.osrtt import is_osrtt
from emulator._formats.text import read_bytes, read_lines


def read_display(path: Path, native: bool, monitor: int | None = None) -> DisplayModel:
    """Read a display. The content picks the reader, since dumps and exports can have any name."""
    is_icc = read_bytes(path)[36:40] == b"acsp" or path.suffix.lower() in SUFFIXES
    edid = None if is_icc else read_edid(path, monitor)
    if monitor is not None and edid is None:
        raise InputError(f"--monitor picks one EDID of several, but {path} holds none.")
    if edid:
        display = _from_edid(edid)
    elif is_icc:
        display = icc_display(IccProfile(path))
    else:
        is_cgats = any("BEGIN_DATA" in line.text.upper() for line in read_lines(path))
        reader = read_ti3 if is_cgats or path.suffix.lower() == ".ti3" else read_measurement_table
        return fit_display(reader(path), path.name, native)
    if native:
        raise InputError(
            f"--native applies to measurements with a calibration table, not to {path}."
        )
    return display


def holds_transitions(path: Path) -> bool:
    try:
        return is_osrtt(read_lines(path))
    except InputError:  # It may be a binary file. A real fault is reported when it is read.
        return False


def assumed_display(path: Path) -> DisplayModel:
    note = "The table has no colours, so sRGB's primaries and a gamma of 2.2 are assumed."
    return DisplayModel(f"The response in {path.name}", {}, None, [note])


def _from_edid(edid: Edid) -> DisplayModel:
    *primaries, white = np.round(edid.chromaticities, 5).tolist()
    stated = {"bits": edid.bits, "refresh_hz": edid.refresh_hz, "gamma": edid.gamma}
    panel = {key: value for key, value in stated.items() if value} | {
        "primaries": primaries,
        "white": white,
    }
    unknown = ", ".join(
        ["white_nits", "contrast", *(key for key, value in stated.items() if not value)]
    )
    notes = [
        f"The profile describes what the EDID of {edid.name} claims. That is not a measurement.",
        f"These are defaults: {unknown}.",
    ]
    return DisplayModel(f"{edid.name}, as its EDID claims", panel, None, notes)
