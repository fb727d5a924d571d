"""Makes a display model from an ICC profile's matrix and curves, or from its table."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emulator._analysis.calibration.display import CURVE_DRIVES, DisplayModel, judge_fit
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._colour.difference import adaptation_matrix, chromaticity, colour_cube, delta_e
from emulator._formats.displays.icc import D50, IccProfile
from emulator._formats.displays.icc_lut import lut_tag, lut_xyz

_MATRIX_TAGS = [f"{name}{kind}" for name in "rgb" for kind in ("XYZ", "TRC")]
_PATCHES = colour_cube(6)
_SAME_DELTA_E = 1.0
"""A matrix that is this close to the table on every patch is taken to agree with it."""
_ROUNDED_BLACK = 2.5 / 65535
"""A curve that starts below this was only rounded up from zero, and states no black level."""


@dataclass(frozen=True, eq=False)
class _Shaper:
    """Three curves and a matrix, adapted to D50."""

    light: Array
    """(len(CURVE_DRIVES), 3): the amount of each primary, including the light at black."""
    primaries: Array

    def errors(self, xyz: Array) -> Array:
        """Return the CIEDE2000 between the model and `xyz`, for each of `_PATCHES`."""
        pairs = zip(_PATCHES.T, self.light.T, strict=True)
        amounts = np.column_stack([np.interp(drive, CURVE_DRIVES, light) for drive, light in pairs])
        return delta_e(amounts @ self.primaries, xyz, D50)


def icc_display(icc: IccProfile) -> DisplayModel:
    shaper, source, doubts = _shaper(icc)
    primaries = _undo_adaptation(icc, shaper.primaries)
    light = np.maximum.accumulate(shaper.light.clip(min=0))
    if (light[-1] <= light[0]).any() or (primaries.sum(axis=1) <= 0).any():
        raise _unusable(icc)
    panel: dict[str, Any] = {
        "primaries": chromaticity(primaries).clip(0, 1).round(5).tolist(),
        "white": chromaticity(primaries.sum(axis=0)).round(5).tolist(),
    }
    if icc.has("lumi") and (nits := float(icc.numbers("lumi", 3)[1])) > 0:
        panel["white_nits"] = round(nits, 3)
    subject = "the display"
    if icc.has("vcgt"):
        subject += " with its calibration table (vcgt) loaded"
    notes = [f"The profile describes {subject}, as the ICC profile's {source}.", *doubts]
    if (light[0] > _ROUNDED_BLACK).all():
        panel["contrast"] = (light[-1] / light[0]).round(2).tolist()
    else:
        notes.append("It states no black level.")
    if unknown := [key for key in ("white_nits", "contrast") if key not in panel]:
        notes.append(f"These are defaults: {', '.join(unknown)}.")
    curves = (light - light[0]) / (light[-1] - light[0])
    return DisplayModel(f"From {icc.path.name}: {subject}", panel, curves, notes)


def _shaper(icc: IccProfile) -> tuple[_Shaper, str, list[str]]:
    """Return the model, a phrase that says where it came from, and notes on its fit.

    A table overrules the matrix, as it does in colour management.
    """
    tag = lut_tag(icc)
    if tag is None:
        return _from_matrix(icc), "matrix and curves do", []
    xyz = lut_xyz(icc, tag, _PATCHES)
    has_matrix = all(map(icc.has, _MATRIX_TAGS))
    if has_matrix and (matrix := _from_matrix(icc)).errors(xyz).max() < _SAME_DELTA_E:
        return matrix, f"matrix and curves do, which agree with its {tag} table", []
    shaper = _from_table(icc, tag)
    errors = shaper.errors(xyz)
    advice = f"Its {tag} table may be damaged, or be of a device whose channels do not add up."
    doubts = judge_fit(errors, _PATCHES, icc.path.name, advice)
    source = f"{tag} table does, to a mean dE2000 of {errors.mean():.2f}"
    if has_matrix:
        source += ". Its matrix says otherwise and is not used"
    return shaper, source, doubts


def _from_matrix(icc: IccProfile) -> _Shaper:
    primaries = np.array([icc.numbers(f"{name}XYZ", 3) for name in "rgb"])
    tones = [icc.tone_curve(f"{name}TRC") for name in "rgb"]
    light = [np.interp(CURVE_DRIVES, np.linspace(0, 1, len(tone)), tone) for tone in tones]
    return _Shaper(np.column_stack(light), primaries)


def _from_table(icc: IccProfile, tag: str) -> _Shaper:
    """Take the table's primaries, and find the amounts of them that make its greys."""
    greys = lut_xyz(icc, tag, np.tile(CURVE_DRIVES[:, np.newaxis], 3))
    primaries = lut_xyz(icc, tag, np.eye(3)) - greys[0]
    if abs(np.linalg.det(primaries)) < 1e-4:
        raise _unusable(icc)
    light = greys @ np.linalg.inv(primaries)
    if (light[-1] <= 0).any():
        raise _unusable(icc)
    return _Shaper(light / light[-1], primaries * light[-1][:, np.newaxis])


def _unusable(icc: IccProfile) -> InputError:
    return InputError(f"{icc.path} has tone curves that do not rise, or primaries without light.")


def _undo_adaptation(icc: IccProfile, primaries: Array) -> Array:
    """Return the display's own primaries. An ICC profile stores them adapted to D50."""
    if icc.has("chad"):
        to_d50 = icc.numbers("chad", 9).reshape(3, 3)
    else:
        white = icc.numbers("wtpt", 3)
        to_d50 = adaptation_matrix(white, np.asarray(D50))
    if not np.isfinite(to_d50).all() or abs(np.linalg.det(to_d50)) < 1e-3:
        raise InputError(f"{icc.path} has an unusable white point or adaptation matrix.")
    return primaries @ np.linalg.inv(to_d50).T
