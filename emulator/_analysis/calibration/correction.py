"""Works out the correction that makes a panel show a target's colours.

It is either a gamma table and a 3 × 4 matrix (KR 10-2004-0041941), or a matrix in linear light.
Codes here run from 0 to 1. The published matrix follows the table in the signal path, so it is
fitted to the table's outputs.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from emulator._analysis.calibration.solver import side_by_side, solve
from emulator._analysis.calibration.target import Target, brightest_white
from emulator._base.arrays import Array
from emulator._colour.difference import colour_cube, delta_e_residuals
from emulator._colour.primaries import xyz_of
from emulator._panel.leak import with_leak
from emulator._panel.model import PanelModel

_INPUTS = np.linspace(0, 1, 1021)
_KNOTS = np.linspace(0, 1, 17)
_GREYS = np.tile(np.linspace(0, 1, 33)[:, np.newaxis], 3)
_PATCHES = np.concatenate([colour_cube(9), _GREYS])
_WEIGHTS = np.concatenate([np.ones(9**3), np.full(len(_GREYS) - 1, 2), [10]])[:, np.newaxis]
"""Greys count four times as much as colours, and white a hundred times."""
_INSIDE = 0.005
"""A primary that is outside the gamut by less than this share of light counts as inside."""


@dataclass(frozen=True, eq=False)
class Correction:
    table: Array
    """(len(_INPUTS), 3): the gamma table of R, G and B."""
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


@dataclass(frozen=True, eq=False)
class LinearCorrection:
    """The target's curve, a matrix in linear light, and the inverse of the panel's curves."""

    target: Target
    matrix: Array
    """(3, 3): what the light of R, G and B adds to each transmittance."""
    panel: PanelModel

    def drive_for(self, transmittance: Array) -> Array:
        planes = zip(self.panel.curves, transmittance.clip(0, 1).T, strict=True)
        return np.column_stack([curve.inverse_eotf(each) for curve, each in planes])

    def drive(self, rgb: Array) -> Array:
        return self.drive_for(self.target.curve.eotf(rgb) @ self.matrix)


def published_correction(panel: PanelModel, target: Target) -> Correction:
    """Follow the patent: give each channel the target's curve, then fit the matrix.

    The matrix maps the codes of the colours that are measured to the codes that were sent.
    """
    light = target.curve.eotf(_INPUTS)
    plain = Correction(
        np.column_stack([curve.inverse_eotf(light) for curve in panel.curves]), np.eye(4, 3)
    )
    linear = _xyz(panel, plain.drive(_PATCHES)) @ np.linalg.inv(target.matrix)
    above_black = (linear - target.black) / (1 - target.black)
    measured = plain.looked_up(target.curve.inverse_eotf(np.clip(above_black, 0, 1)))
    inputs = np.column_stack([measured, np.ones(len(measured))])
    return Correction(plain.table, np.linalg.lstsq(inputs, plain.looked_up(_PATCHES))[0])


def refined_correction(panel: PanelModel, target: Target, start: Correction) -> Correction:
    """Adjust the table and the matrix for the least mean CIEDE2000. Black stays at code 0."""
    # White is aimed at the brightest that the panel has, so that no range is given away.
    white_level = brightest_white(panel, target.white)
    least_steps = 0.4 * np.diff(start.looked_up(_GREYS), axis=0)

    def bends_in(parameters: Array) -> Array:
        return np.hstack([np.zeros((3, 1)), parameters[9:].reshape(3, -1)])

    def correction(parameters: Array) -> Correction:
        bent = np.column_stack([np.interp(_INPUTS, _KNOTS, bend) for bend in bends_in(parameters)])
        matrix = np.vstack([parameters[:9].reshape(3, 3), np.zeros(3)])
        return Correction(np.maximum.accumulate((start.table + bent).clip(0, 1)), matrix)

    def residuals(sets: Array) -> Array:
        tried, bends = [*map(correction, sets)], np.array([*map(bends_in, sets)])
        errors = _residuals(panel, tried, white_level, target)
        # The error alone would trade shadow detail for a darker black.
        ramps = np.array([each.unclipped(_GREYS) for each in tried])
        crushing = np.hstack([ramps[:, -1:] - 1, least_steps - np.diff(ramps, axis=1)])
        return side_by_side(errors, 1000 * crushing.clip(min=0), 20 * np.diff(bends, 2), bends)

    # A clipped output has no slope to follow, so the search also starts from just inside the range.
    starts = (start.matrix[:3], 0.98 * white_level ** (1 / 2.2) * np.eye(3))
    found = [
        solve(residuals, np.pad(matrix.ravel(), (0, 3 * len(_KNOTS) - 3)), ftol=1e-4, max_nfev=60)
        for matrix in starts
    ]
    return correction(min(found, key=lambda each: each.cost).x)


def linear_correction(panel: PanelModel, target: Target) -> LinearCorrection:
    """Return the correction in linear light, which is exact inside the panel's gamut.

    If the target's gamut is wider, the matrix is adjusted so that clipping does the least harm.
    """
    white_level = brightest_white(panel, target.white)
    swing = panel.primaries * (1 - panel.leak[:, np.newaxis]) / panel.white[1]
    above_black = white_level * xyz_of(target.white) - panel.black / panel.white[1]
    shares = np.linalg.solve(target.matrix.T, above_black)
    exact = (shares[:, np.newaxis] * target.matrix) @ np.linalg.inv(swing)
    if exact.min() > -_INSIDE:
        return LinearCorrection(target, exact, panel)
    crosses = ~np.eye(3, dtype=bool)

    def correction(crosstalk: Array) -> LinearCorrection:
        matrix = np.zeros((3, 3))
        matrix[crosses] = crosstalk
        return LinearCorrection(target, matrix + np.diag((exact - matrix).sum(axis=0)), panel)

    def residuals(sets: Array) -> Array:
        return side_by_side(_residuals(panel, map(correction, sets), white_level, target))

    return correction(solve(residuals, exact[crosses], ftol=1e-4, max_nfev=60).x)


def _residuals(
    panel: PanelModel,
    corrections: Iterable[Correction | LinearCorrection],
    white_level: float,
    target: Target,
) -> Array:
    """Return the weighted errors of the patches, as (corrections, patches, 3)."""
    shown = np.array([_xyz(panel, each.drive(_PATCHES)) for each in corrections]) / white_level
    return _WEIGHTS * delta_e_residuals(shown, target.xyz(_PATCHES), xyz_of(target.white))


def _xyz(panel: PanelModel, drive: Array) -> Array:
    """Return the XYZ of (colours, 3) drives, with the panel's own white at Y = 1."""
    transmittance = np.column_stack(
        [curve.eotf(u) for curve, u in zip(panel.curves, drive.T, strict=True)]
    )
    return with_leak(transmittance, panel.leak) @ panel.primaries / panel.white[1]
