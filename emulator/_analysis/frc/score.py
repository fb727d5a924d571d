"""Scores how visible an FRC table is. The model is our own, and not the result of viewing tests.

The terms of visibility are for a mid-grey, and are root mean squares over the residues.
"""

import math
from dataclasses import dataclass

import numpy as np

from emulator._analysis import flicker
from emulator._base.arrays import Array
from emulator._base.coords import Coords
from emulator._base.errors import InputError
from emulator._panel.inversion import sign_period, subpixel_dc
from emulator._profile.compiled import CompiledProfile
from emulator._stages.frc.patterns import for_channels, unsound_residues
from emulator._stages.frc.stage import Frc

USUAL_PPD = 40.0
"""Pixels per degree at 96 pixels per inch from 61 cm.

The eye's blur then has a sigma of 1 pixel.
"""
PATTERN_SENSITIVITY = 500.0
"""This weight makes a frame's pattern count about as much as flicker in the patents' tables."""
COLOUR_WEIGHT = 0.1
"""How much the power of a coloured pattern counts, relative to that of a luminance pattern."""


@dataclass(frozen=True)
class Score:
    flicker: float
    """The flicker of single pixels' luminance, weighted by the eye's temporal sensitivity."""
    field: float
    """The flicker of the whole field's luminance, weighted in the same way."""
    pattern: float
    """How much of one frame's dither pattern is left after the eye's blur."""
    colour_flicker: float
    """The flicker of single pixels' colour, weighted in the same way. It is not part of `total`."""
    pixel_dc: float
    row_dc: float
    sound: bool

    @property
    def total(self) -> float:
        return math.hypot(self.flicker, self.field, self.pattern)


def last_frc(compiled: CompiledProfile) -> Frc:
    """Return the last FRC stage, which is the one that tables are scored and designed for."""
    stage = compiled.pipeline.last_of_type("frc")
    if not isinstance(stage, Frc):
        raise InputError(f"{compiled.profile.name} has no FRC stage, so it drops 0 bits.")
    return stage


def luminance_weights(compiled: CompiledProfile) -> Array:
    luminance = compiled.light.primaries[:, 1]
    return luminance / luminance.sum()


def step_contrast(compiled: CompiledProfile) -> float:
    """Return the share by which one drive step changes the light at mid-grey, for gamma 2.2."""
    return float(2.2 / 2 ** (last_frc(compiled).output.bits - 1))


def blur_power(rows: int, columns: int, ppd: float) -> Array:
    """Return (rows, columns): the share of each spatial frequency's power that the eye passes."""
    squared = np.fft.fftfreq(rows)[:, np.newaxis] ** 2 + np.fft.fftfreq(columns) ** 2
    return np.exp(-4 * np.pi**2 * (ppd / USUAL_PPD) ** 2 * squared)


def pixel_visibility(ppd: float) -> float:
    """Return the weight of pixel flicker. From further away, the eye averages more pixels."""
    return USUAL_PPD / ppd


def score(raised: Array, compiled: CompiledProfile, ppd: float = USUAL_PPD) -> Score:
    """Score a table of raised[frame, residue, channel, row, column].

    The profile gives the panel's depth, refresh rate, inversion scheme and primaries.
    """
    table = for_channels(raised, compiled.format().channels)
    residues = table.shape[1]
    terms = np.array([_terms(table[:, k] - k / residues, compiled, ppd) for k in range(residues)])
    visible = step_contrast(compiled) * np.sqrt((terms[:, :4] ** 2).mean(axis=0))
    pixel, field, pattern, colour = visible.tolist()
    pixel_dc, row_dc = terms[:, 4:].max(axis=0).round(12).tolist()
    return Score(pixel, field, pattern, colour, pixel_dc, row_dc, not unsound_residues(raised))


def _terms(error: Array, compiled: CompiledProfile, ppd: float) -> list[float]:
    """Return the six numbers of a `Score` for one residue, for a step contrast of 1.

    `error` is [frame, channel, row, column], in drive steps.
    """
    frames, _, rows, columns = error.shape
    hz = flicker.harmonics(frames, compiled.profile.panel.refresh_hz)
    luminance = np.einsum("c,fcyx->fyx", luminance_weights(compiled), error)
    tint = error - luminance[:, np.newaxis]
    pixel, field, colour = (
        flicker.weighted(flicker.amplitudes(each), hz)
        for each in (luminance, luminance.mean(axis=(1, 2)), tint)
    )

    def blurred_power(picture: Array) -> float:
        spectrum = np.abs(np.fft.fft2(picture) / (rows * columns)) ** 2
        return float((spectrum * blur_power(rows, columns, ppd)).sum(axis=(-2, -1)).mean())

    power = blurred_power(luminance) + COLOUR_WEIGHT * blurred_power(tint)
    inversion, layout = compiled.light.inversion, compiled.light.layout
    sign_rows, sign_columns = sign_period(inversion, layout)
    whole = np.tile(
        error,
        (
            math.lcm(frames, 2) // frames,
            1,
            math.lcm(rows, sign_rows) // rows,
            math.lcm(columns, sign_columns) // columns,
        ),
    )
    dc = subpixel_dc(whole, inversion, layout)
    stripes = layout.present_at(Coords.of(dc)).sum(axis=2).clip(1)
    return [
        pixel_visibility(ppd) * float(np.sqrt((pixel**2).mean())),
        float(field),
        PATTERN_SENSITIVITY * math.sqrt(power),
        pixel_visibility(ppd) * float(np.sqrt((colour**2).mean())),
        float(np.abs(dc).max()),
        float(np.abs(dc.sum(axis=2) / stripes).max()),
    ]
