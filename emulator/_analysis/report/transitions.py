"""Traces a flat field's luminance from one grey to another, as a photodiode would see it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, permutations
from typing import Any

import numpy as np

from emulator._analysis.report.fields import panel_for, picture_blocks, tile_shape
from emulator._base.arrays import Array, code_dtype, rounded
from emulator._base.coords import per_channel
from emulator._base.picture import Picture
from emulator._panel.model import PanelModel
from emulator._profile.compiled import CompiledProfile
from emulator._render.reference.block import Block
from emulator._render.request import Output
from emulator._render.timeline import Backend, Panel

_GREYS = 6
_INSTANTS = np.linspace(0, 1, 1025) ** 2
"""The sampled times, as shares of a frame. They are densest where the light changes fastest."""
_SETTLED = 1e-5


@dataclass(frozen=True, eq=False)
class Trace:
    ms: Array
    progress: Array
    """The light, from 0 at the old luminance to 1 at the new one, without the dither's ripple."""

    @property
    def overshoot(self) -> float:
        """How far the light goes past its new value, as a share of the step."""
        return max(0.0, float(self.progress.max()) - 1)

    def first_at(self, progress: float) -> float:
        return self._crossing(int(np.argmax(self.progress >= progress)) - 1, progress)

    def last_above(self, progress: float) -> float | None:
        above = np.flatnonzero(self.progress[:-1] > progress)
        return self._crossing(int(above[-1]), progress) if len(above) else None

    def _crossing(self, before: int, progress: float) -> float:
        (low, high), (start, end) = self.progress[before : before + 2], self.ms[before : before + 2]
        return float(start + (end - start) * (progress - low) / (high - low))


def transition_figures(compiled: CompiledProfile) -> dict[str, Any]:
    """Return tables of [from][to]: the ms from 10% to 90%, and the overshoot in % of the step."""
    greys = rounded(np.linspace(0, 2**compiled.input_bits - 1, _GREYS)).tolist()
    times, overshoots = (np.full((_GREYS, _GREYS), None) for _ in range(2))
    steps = list(permutations(range(_GREYS), 2))
    pairs = [(greys[old], greys[new]) for old, new in steps]
    for step, trace in zip(steps, traces(compiled, pairs), strict=True):
        if trace:
            times[step] = round(trace.first_at(0.9) - trace.first_at(0.1), 2)
            overshoots[step] = round(100 * trace.overshoot, 1)
    return {"greys": greys, "ms": times.tolist(), "overshoot": overshoots.tolist()}


def traces(compiled: CompiledProfile, steps: Sequence[tuple[int, int]]) -> Iterator[Trace | None]:
    """Yield a trace for each (old, new) pair of greys, or None if their luminance is the same."""
    (rows, columns), top = tile_shape(compiled), compiled.pipeline.input.maximum
    shape = (rows, columns * compiled.format().span, 3)
    fields = {grey: np.full(shape, grey, code_dtype(top)) for step in steps for grey in step}
    held = dict(zip(fields, picture_blocks(compiled, fields.values()), strict=True))
    states = {grey: block.steady_state() for grey, block in held.items()}
    with panel_for(compiled) as panel:
        for old, new in steps:
            first = _first_drives(panel, Picture(fields[old], top), Picture(fields[new], top))
            yield _trace(compiled, states[old], states[new], held[new], first)


def _first_drives(panel: Panel[Backend], old: Picture, new: Picture) -> list[Array]:
    """Return the drives just after a change of picture, while a stage with history reacts to it."""
    compiled = panel.compiled
    panel.reset()
    panel.show_from(old, 0)
    panel.show_from(new, compiled.cycle)
    frames = range(compiled.cycle, compiled.cycle + compiled.pipeline.history())
    return [np.moveaxis(panel.read(Output("drive"), f), 2, 0).astype(np.int64) for f in frames]


def _trace(
    compiled: CompiledProfile, state: Array, settled: Array, held: Block, first: list[Array]
) -> Trace | None:
    model, gaps = compiled.light, []
    stepping = Block(first.__getitem__, model, compiled.cycle, 0, held.row_dc())
    for frame in count():
        usual = held.target(frame)
        target = stepping.target(frame) if frame < len(first) else usual
        gaps.append(_luminance(state, target, model) - _luminance(settled, usual, model))
        state, settled = (
            model.response.next_state(state, target),
            model.response.next_state(settled, usual),
        )
        if abs(gaps[0][0]) < 1e-9 * model.white[1]:
            return None
        if frame >= len(first) and abs(gaps[-1][-1]) < _SETTLED * abs(gaps[0][0]):
            break
    frames = (np.arange(len(gaps))[:, np.newaxis] + _INSTANTS).ravel()
    return Trace(frames * 1000 / compiled.profile.panel.refresh_hz, 1 - np.ravel(gaps) / gaps[0][0])


def _luminance(state: Array, target: Array, model: PanelModel) -> Array:
    """Return the luminance above black at each of `_INSTANTS` in one frame."""
    weights = per_channel(model.primaries[:, 1] * (1 - model.leak)) / target[0].size
    ahead = weights * (state - target)
    rising, falling = ahead[ahead < 0].sum(), ahead[ahead > 0].sum()
    rise, fall = model.response.rise, model.response.fall
    moving = rising * rise.ahead(_INSTANTS) + falling * fall.ahead(_INSTANTS)
    return (weights * target).sum() + moving
