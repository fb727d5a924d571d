"""Measures the whole field's luminance within a cycle, for every grey."""

from typing import Any

import numpy as np

from emulator._analysis import flicker
from emulator._analysis.report.fields import by_tile
from emulator._analysis.temporal.figures import TEMPORAL_FIGURES
from emulator._analysis.temporal.waveform import Waveforms
from emulator._base.arrays import Array
from emulator._profile.compiled import CompiledProfile
from emulator._render.reference.block import Block

_MOST_POINTS = 140_000
_FASTEST_VISIBLE_HZ = 200


def cycle_light(block: Block, compiled: CompiledProfile) -> tuple[Array, Array]:
    """Return a block's `cycle_luminance` as one array, and the terms of each field's waveform.

    The terms are (3, frames, fields) over the frames that stand for a still, as `Waveforms`
    describes them. Both come from one walk through the cycle, because solving for it is slow.
    """
    light = compiled.light

    def of_fields(values: Array) -> Array:
        means = by_tile(values, compiled).mean(axis=(2, 3))
        return light.primaries[:, 1] @ means / light.pulses.duty

    frames, terms = [], []
    for frame, target, state in block.cycle_crystals():
        frames.append(block.luminance_of(frame, target, state))
        if state is None:
            terms.append(np.outer([1, 0, 0], of_fields(frames[-1])))
            continue
        settled = block.luminance_of(frame, target)
        ahead = block.luminance_of(frame, state) - settled
        rising = of_fields(ahead * (target > state)) * (light.response.rise.tau > 0)
        falling = of_fields(ahead * (target < state)) * (light.response.fall.tau > 0)
        terms.append(np.array([of_fields(settled), rising, falling]))
    rounds = len(compiled.steady_frames) // block.cycle
    return np.array(frames), np.tile(np.stack(terms, axis=1), (1, rounds, 1))


def temporal_figures(
    compiled: CompiledProfile, greys: Array, terms: Array, is_counted: Array
) -> dict[str, Any]:
    """Return the report's sections `temporal_light` and `waveform`.

    The waveform is that of the worst of the greys that are counted, and of the brightest in a tie.
    """
    response, refresh_hz = compiled.light.response, compiled.profile.panel.refresh_hz
    taus = (response.rise.tau, response.fall.tau)
    waveforms = Waveforms(terms.swapaxes(1, 2), taus, compiled.light.pulses, refresh_hz)
    figures = waveforms.figures()
    ranks = (greys, figures["jeita_db"], figures["flicker_index"].round(7))
    worst = np.lexsort((*ranks, is_counted & ~np.isnan(figures["svm"])))[-1]
    shown = waveforms.of_field(worst)
    frames, nits = shown.outline(_MOST_POINTS)
    return {
        "temporal_light": {
            name: [None if np.isnan(value) else value for value in values.tolist()]
            for name, values in figures.items()
        },
        "waveform": {
            "grey": int(greys[worst]),
            "pulse_hz": pulse_hz(compiled),
            "duty": compiled.light.pulses.duty,
            "is_whole": bool(frames[-1] == shown.terms.shape[2]),
            "ms": (frames * 1000 / refresh_hz).round(12).tolist(),
            "nits": [float(f"{each:.10g}") for each in nits.clip(0).tolist()],
        },
    }


def temporal_summary(panel: dict[str, Any], is_counted: Array) -> dict[str, float]:
    """Return the worst of each figure among the greys that are counted and give light."""
    lists = panel["temporal_light"]
    return {
        name: float(np.nanmax(np.array(lists[name], float)[is_counted]))
        for name in TEMPORAL_FIGURES
    }


def pulse_hz(compiled: CompiledProfile) -> float | None:
    pulses = compiled.light.pulses
    return pulses.count * compiled.profile.panel.refresh_hz if pulses.duty < 1 else None


def pulse_flicker(compiled: CompiledProfile) -> float:
    """Return how visible the pulses alone are to an eye at rest, in thresholds."""
    if (rate := pulse_hz(compiled)) is None:
        return 0
    numbers = np.arange(1, _FASTEST_VISIBLE_HZ // rate + 1)
    contrasts = 2 * np.sinc(numbers * compiled.light.pulses.duty)
    return round(float(flicker.weighted(contrasts, numbers * rate)), 6)
