"""Fits the panel model to readings: three primaries, three curves and a tinted black."""

from dataclasses import dataclass

import numpy as np

from emulator._analysis.calibration.display import CURVE_DRIVES, DisplayModel, judge_fit
from emulator._analysis.calibration.solver import side_by_side, solve
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._colour.difference import SRGB_XYZ, chromaticity, delta_e, delta_e_residuals
from emulator._formats.displays.measurements import Measurements
from emulator._panel.leak import with_leak

_SEGMENTS = 24
_KNOTS = np.linspace(0, 1, _SEGMENTS + 1)
_SMOOTHNESS = 1.5
_MAX_PATCHES = 3000
_DEFAULT_NITS = 250.0
_ADVICE = (
    "Check that the columns are what their headings say, and that all rows are of one display "
    "in one mode."
)


@dataclass(frozen=True)
class _Model:
    """The model being fitted.

    Its parameters are logarithms, so light is positive and curves rise. If they are (sets,
    parameters), it stands for several models, and every array and result gains that first axis.
    """

    primaries: Array
    leak: Array
    log_slopes: Array

    @classmethod
    def of(cls, parameters: Array, fixed_colours: bool) -> "_Model":
        by_channel = (*parameters.shape[:-1], 3, -1)
        scale = parameters[..., :9].reshape(by_channel)
        primaries = SRGB_XYZ * np.exp(scale[..., 1:2] if fixed_colours else scale)
        leak = 1 / (1 + np.exp(-parameters[..., 9:12]))
        return cls(primaries, leak, parameters[..., 12:].reshape(by_channel))

    def curves(self, drive: Array) -> Array:
        """Return the transmittances for (patches, 3) drives.

        Each curve is piecewise linear, raised to the power 2.2. A real display is close to such a
        power, so few pieces are needed.
        """
        heights = np.insert(np.exp(self.log_slopes).cumsum(axis=-1), 0, 0, axis=-1)
        heights /= heights[..., -1:]
        straight = np.empty((*heights.shape[:-2], *drive.shape))
        for *model, channel in np.ndindex(heights.shape[:-1]):
            own = heights[*model, channel]
            straight[*model, :, channel] = np.interp(drive[:, channel], _KNOTS, own)
        return straight**2.2

    def xyz(self, drive: Array) -> Array:
        return with_leak(self.curves(drive), self.leak[..., np.newaxis, :]) @ self.primaries


def fit_display(readings: Measurements, name: str, native: bool) -> DisplayModel:
    """Fit a model.

    With `native`, undo the calibration table that the readings were taken through.
    """
    if native and readings.calibration is None:
        raise InputError(f"--native needs the calibration table, but {name} holds none.")
    white = np.median(readings.xyz[(readings.rgb > 0.9999).all(axis=1)], axis=0)
    only_greys = np.linalg.matrix_rank(readings.rgb, 1e-3) < 3

    def attempt(rgb: Array) -> tuple[Array, _Model]:
        drive = readings.calibration.at(rgb) if native and readings.calibration else rgb
        model = _fit(*_merge_repeats(drive, readings.xyz / white[1]), white / white[1], only_greys)
        return delta_e(model.xyz(drive) * white[1], readings.xyz, white), model

    # A file may list patches more finely than the 8 bits that they were shown with. Try both.
    eight_bit = np.round(255 * readings.rgb) / 255
    attempts = [readings.rgb]
    if np.abs(eight_bit - readings.rgb).max() > 1e-4:
        attempts.append(eight_bit)
    errors, model = min(map(attempt, attempts), key=lambda each: each[0].mean())
    doubts = judge_fit(errors, readings.rgb, name, _ADVICE)

    full = model.primaries.sum(axis=0)
    panel = {
        "white_nits": round(
            float(full[1] * (white[1] if readings.is_absolute else _DEFAULT_NITS)), 3
        ),
        "contrast": np.clip(1 / model.leak, 1.01, 1e6).round(2).tolist(),
        "primaries": chromaticity(model.primaries).round(5).tolist(),
        "white": chromaticity(full).round(5).tolist(),
    }
    if readings.calibration is None:
        subject = "the display as it was measured"
    elif native:
        subject = "the bare display, without the calibration table that it was measured through"
    else:
        subject = "the display together with the calibration table that it was measured through"
    notes = [f"The profile describes {subject}."]
    if readings.calibration and not native:
        notes.append("Keep that table loaded, or use --native to describe the bare display.")
    if only_greys:
        notes.append(
            "No colours were measured, so sRGB "
            f"primaries{'' if readings.has_colour else ' and D65'} are assumed."
        )
    if not readings.is_absolute:
        notes.append(
            f"The readings are relative, so a white of {_DEFAULT_NITS:g} cd/m2 is assumed."
        )
    if readings.rgb.max(axis=1).min() > 0.05:
        notes.append("Black was not measured, so the contrast is extrapolated.")
    curves = model.curves(np.tile(CURVE_DRIVES[:, np.newaxis], 3))
    return DisplayModel(f"From {name}: {subject}", panel, curves, notes + doubts, errors)


def _merge_repeats(drive: Array, xyz: Array) -> tuple[Array, Array]:
    """Replace repeated readings by their median, in an order that does not depend on the file's."""
    patches, group = np.unique(drive.round(6), axis=0, return_inverse=True)
    order = np.argsort(group, kind="stable")
    repeats = np.split(xyz[order], np.flatnonzero(np.diff(group[order])) + 1)
    kept = np.unique(np.linspace(0, len(patches) - 1, _MAX_PATCHES).astype(int))
    return patches[kept], np.array([np.median(repeats[index], axis=0) for index in kept])


def _fit(drive: Array, xyz: Array, white: Array, only_greys: bool) -> _Model:
    black = np.clip(xyz[:, 1].min(), 1e-5, 0.1)
    start = np.concatenate([np.zeros(9), np.full(3, np.log(black)), np.zeros(3 * _SEGMENTS)])
    # A power's slope changes fastest near black, so bends cost least there.
    stiffness = _SMOOTHNESS * np.minimum(1, np.arange(1, _SEGMENTS - 1) / 6) ** 2

    def residuals(parameters: Array) -> Array:
        model = _Model.of(parameters, only_greys)
        bends = np.diff(model.log_slopes, 2) * stiffness
        anchor = 0.01 * (parameters - start)  # Pins what the readings leave open.
        return side_by_side(delta_e_residuals(model.xyz(drive), xyz, white), bends, anchor)

    found = solve(residuals, start, reach=12, ftol=1e-5, max_nfev=80)
    return _Model.of(found.x, only_greys)
