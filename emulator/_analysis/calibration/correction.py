"""The sRGB mode for a panel: a gamma table and a 3 × 4 matrix (KR 10-2004-0041941).

Codes here run from 0 to 1. The matrix follows the table in the signal path, so it is fitted
between the table's outputs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from emulator._analysis.colours import SRGB_XYZ, colour_cube, delta_e_residuals, srgb_xyz
from emulator._base.arrays import Array
from emulator._base.curves import SrgbCurve, with_leak
from emulator._tables.light import LightTables

_INPUTS = np.linspace(0, 1, 1021)
_KNOTS = np.linspace(0, 1, 17)
_WHITE = SRGB_XYZ.sum(axis=0)
_GREYS = np.tile(np.linspace(0, 1, 33)[:, np.newaxis], 3)
_PATCHES = np.concatenate([colour_cube(9), _GREYS])
_WEIGHTS = np.concatenate([np.ones(9**3), np.full(len(_GREYS) - 1, 2), [10]])[:, np.newaxis]
"""Greys count four times as much as colours, and white a hundred times."""


@dataclass(frozen=True, eq=False)
class Correction:
    table: Array
    """(len(_INPUTS), 3)"""
    matrix: Array
    """(4, 3): what R, G, B and a constant 1 add to each output."""

    def looked_up(self, rgb: Array) -> Array:
        return np.column_stack(
            [np.interp(v, _INPUTS, lut) for v, lut in zip(rgb.T, self.table.T, strict=True)]
        )

    def unclipped(self, rgb: Array) -> Array:
        return self.looked_up(rgb) @ self.matrix[:3] + self.matrix[3]

    def drive(self, rgb: Array) -> Array:
        return np.clip(self.unclipped(rgb), 0, 1)


def published_correction(panel: LightTables) -> Correction:
    """Make each channel follow sRGB's curve; then fit measured codes to the codes sent."""
    light = SrgbCurve().eotf(_INPUTS)
    plain = Correction(
        np.column_stack([curve.inverse_eotf(light) for curve in panel.curves]), np.eye(4, 3)
    )
    linear = _xyz(panel, plain.drive(_PATCHES)) @ np.linalg.inv(SRGB_XYZ)
    measured = plain.looked_up(SrgbCurve().inverse_eotf(np.clip(linear, 0, 1)))
    inputs = np.column_stack([measured, np.ones(len(measured))])
    return Correction(plain.table, np.linalg.lstsq(inputs, plain.looked_up(_PATCHES))[0])


def refined_correction(panel: LightTables, start: Correction) -> Correction:
    """Bend the table and move the matrix to the least mean CIEDE2000."""
    # White is aimed at the brightest D65 that the panel has, so that no range is given away.
    white_level = 1 / np.linalg.solve(panel.primaries.T / panel.white[1], _WHITE).max()
    wanted = srgb_xyz(_PATCHES)
    least_steps = 0.4 * np.diff(start.looked_up(_GREYS), axis=0)

    def correction(parameters: Array) -> Correction:
        bends = parameters[12:].reshape(3, -1)
        table = start.table + np.column_stack([np.interp(_INPUTS, _KNOTS, bend) for bend in bends])
        return Correction(np.maximum.accumulate(table.clip(0, 1)), parameters[:12].reshape(4, 3))

    def residuals(parameters: Array) -> Array:
        tried, bends = correction(parameters), parameters[12:].reshape(3, -1)
        shown = _xyz(panel, tried.drive(_PATCHES)) / white_level
        errors = _WEIGHTS * delta_e_residuals(shown, wanted, _WHITE)
        # The error alone would trade shadow detail for a darker black.
        ramp = tried.unclipped(_GREYS)
        crushing = np.vstack([-ramp[0], ramp[-1] - 1, least_steps - np.diff(ramp, axis=0)])
        terms = (errors, 1000 * crushing.clip(min=0), 20 * np.diff(bends, 2), bends)
        return np.concatenate([term.ravel() for term in terms])

    # A clipped output has no slope to follow, so the search also starts from just inside the range.
    starts = (start.matrix, 0.98 * white_level ** (1 / 2.2) * np.eye(4, 3))
    found = [
        least_squares(
            residuals, np.pad(matrix.ravel(), (0, 3 * len(_KNOTS))), ftol=1e-4, max_nfev=60
        )
        for matrix in starts
    ]
    return correction(min(found, key=lambda each: each.cost).x)


def _xyz(panel: LightTables, drive: Array) -> Array:
    """With the panel's own white at Y = 1."""
    transmittance = np.column_stack(
        [curve.eotf(u) for curve, u in zip(panel.curves, drive.T, strict=True)]
    )
    return with_leak(transmittance, panel.leak) @ panel.primaries / panel.white[1]
