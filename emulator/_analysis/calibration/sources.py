"""A display model from any file that `calibrate` takes."""

from pathlib import Path
from typing import Any

import colour
import numpy as np

from emulator._analysis.calibration.display import CURVE_DRIVES, Display
from emulator._analysis.calibration.fit import fit_display
from emulator._analysis.colours import chromaticity
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.edid import Edid, read_edid
from emulator._formats.icc import SUFFIXES, IccProfile
from emulator._formats.measurements import read_measurement_table, read_ti3
from emulator._formats.text import read_bytes, read_lines

_D50 = np.array([0.9642, 1.0, 0.8249])


def read_display(path: Path, native: bool) -> Display:
    """The content picks the reader, since dumps and exports are called anything."""
    if read_bytes(path)[36:40] == b"acsp" or path.suffix.lower() in SUFFIXES:
        display = _from_icc(IccProfile(path))
    elif edid := read_edid(path):
        display = _from_edid(edid)
    else:
        is_cgats = any("BEGIN_DATA" in line.text.upper() for line in read_lines(path))
        reader = read_ti3 if is_cgats or path.suffix.lower() == ".ti3" else read_measurement_table
        return fit_display(reader(path), path.name, native)
    if native:
        raise InputError(
            f"--native applies to measurements with a calibration table, not to {path}."
        )
    return display


def _from_edid(edid: Edid) -> Display:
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
    return Display(f"{edid.name}, as its EDID claims", panel, None, notes)


def _from_icc(icc: IccProfile) -> Display:
    primaries = _unadapted(icc, np.array([icc.numbers(f"{name}XYZ", 3) for name in "rgb"]))
    tones = [icc.tone_curve(f"{name}TRC") for name in "rgb"]
    light = np.column_stack(
        [np.interp(CURVE_DRIVES, np.linspace(0, 1, len(tone)), tone) for tone in tones]
    )
    light = np.maximum.accumulate(light.clip(min=0))
    if (light[-1] <= light[0]).any() or (primaries.sum(axis=1) <= 0).any():
        raise InputError(
            f"{icc.path} has tone curves that do not rise, or primaries without light."
        )
    panel: dict[str, Any] = {
        "primaries": chromaticity(primaries).clip(0, 1).round(5).tolist(),
        "white": chromaticity(primaries.sum(axis=0)).round(5).tolist(),
    }
    if icc.has("lumi") and (nits := float(icc.numbers("lumi", 3)[1])) > 0:
        panel["white_nits"] = round(nits, 3)
    if (light[0] > 0).all():
        panel["contrast"] = (light[-1] / light[0]).round(2).tolist()
    subject = (
        "the display with its calibration table (vcgt) loaded" if icc.has("vcgt") else "the display"
    )
    notes = [f"The profile describes {subject}, as the ICC profile's matrix and curves do."]
    if unknown := [key for key in ("white_nits", "contrast") if key not in panel]:
        notes.append(f"These are defaults: {', '.join(unknown)}.")
    return Display(
        f"From {icc.path.name}: {subject}",
        panel,
        (light - light[0]) / (light[-1] - light[0]),
        notes,
    )


def _unadapted(icc: IccProfile, primaries: Array) -> Array:
    """An ICC profile's primaries are adapted to D50. These are the display's own."""
    if icc.has("chad"):
        to_d50 = icc.numbers("chad", 9).reshape(3, 3)
    else:
        white = icc.numbers("wtpt", 3)
        to_d50 = colour.adaptation.matrix_chromatic_adaptation_VonKries(white, _D50, "Bradford")
    if not np.isfinite(to_d50).all() or abs(np.linalg.det(to_d50)) < 1e-3:
        raise InputError(f"{icc.path} has an unusable white point or adaptation matrix.")
    return primaries @ np.linalg.inv(to_d50).T
