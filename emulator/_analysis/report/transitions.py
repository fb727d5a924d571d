"""Traces a flat field's luminance from one grey to another, as a photodiode would see it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, permutations
from typing import Any

import numpy as np

from emulator._analysis.report.sizes import field_size
from emulator._analysis.report.stills import (
    Playback,
    Signals,
    blocks_of,
    middle_band,
    middle_columns,
    panel_for,
    picture_of,
    read_signals,
    still_blocks,
)
from emulator._base.arrays import Array, rounded
from emulator._base.coords import per_channel
from emulator._base.picture import Picture
from emulator._panel.model import PanelModel
from emulator._profile.compiled import CompiledProfile
from emulator._render.reference.block import Block
from emulator._render.timeline import Backend, Panel

_GREYS = 6
_INSTANTS = np.linspace(0, 1, 1025) ** 2
"""The sampled times, as shares of a frame. They are densest where the light changes fastest."""
_SETTLED = 1e-5
_STEADY = 0.01
"""With feedback, the share of a step by which the light may differ from that S frames later."""


@dataclass(frozen=True, eq=False)
class Trace:
    ms: Array
    progress: Array
    """The light, from 0 at the old luminance to 1 at the new one, without the dither's ripple."""
    is_steady: bool
    """Whether the light ends in a repeating course. If not, its new value is not known."""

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


@dataclass(frozen=True, eq=False)
class _Step:
    """A field's frames around a change of picture, which comes as frame 0 begins."""

    before: Block
    first: Block
    """The frames in which stages may still react to the change."""
    first_count: int
    after: Block
    unrest: float = 0
    """The most by which the luminance of `after` fails to repeat, in cd/m²."""

    def within(self, columns: slice) -> "_Step":
        before, first, after = (b.within(columns) for b in (self.before, self.first, self.after))
        return replace(self, before=before, first=first, after=after)


def transition_figures(compiled: CompiledProfile) -> dict[str, Any]:
    """Return tables of [from][to]: the ms from 10% to 90%, and the overshoot in % of the step.

    `unsteady` lists the pairs of greys that are left out, because their light does not settle.
    """
    greys = rounded(np.linspace(0, 2**compiled.input_bits - 1, _GREYS)).tolist()
    times, overshoots = (np.full((_GREYS, _GREYS), None) for _ in range(2))
    steps = list(permutations(range(_GREYS), 2))
    pairs = [(greys[old], greys[new]) for old, new in steps]
    unsteady = []
    for step, pair, trace in zip(steps, pairs, traces(compiled, pairs), strict=True):
        if trace and not trace.is_steady:
            unsteady.append(list(pair))
        elif trace:
            times[step] = round(trace.first_at(0.9) - trace.first_at(0.1), 2)
            overshoots[step] = round(100 * trace.overshoot, 1)
    return {
        "greys": greys,
        "ms": times.tolist(),
        "overshoot": overshoots.tolist(),
        "unsteady": unsteady,
    }


def traces(compiled: CompiledProfile, steps: Sequence[tuple[int, int]]) -> Iterator[Trace | None]:
    """Yield a trace for each (old, new) pair of greys, or None if their luminance is the same."""
    width, height = field_size(compiled)
    greys = dict.fromkeys(grey for step in steps for grey in step)
    fields = {grey: picture_of(np.full((height, width, 3), grey), compiled) for grey in greys}
    bands = [middle_band(compiled, height)]
    with panel_for(compiled) as panel:
        held = {grey: still_blocks(panel, field, bands)[0] for grey, field in fields.items()}
        for old, new in steps:
            panel.reset()
            panel.show_from(fields[old], 0)
            if compiled.pipeline.has_feedback:
                step = _step_with_feedback(panel, fields[new], bands, held[old])
            else:
                step = _step(panel, fields[new], bands, held[old], held[new])
            yield _trace(compiled, step.within(middle_columns(compiled, width)))


def _step(
    panel: Panel[Backend], new: Picture, bands: list[slice], before: Block, after: Block
) -> _Step:
    """Change the picture. Only stages with history react to that, each for one frame."""
    compiled, count = panel.compiled, panel.compiled.pipeline.history()
    panel.show_from(new, compiled.cycle)
    frames = [read_signals(panel, bands, compiled.cycle + frame) for frame in range(count)]
    [first] = blocks_of(compiled, frames, bands, new.size, after.row_dc())
    return _Step(before, first, count, after)


def _step_with_feedback(
    panel: Panel[Backend], new: Picture, bands: list[slice], before: Block
) -> _Step:
    """Change the picture after frame 2S − 1. Frames S to 2S − 1 after that count as settled.

    They may differ from those of a still of the new picture, if only in a dither's phase.
    """
    compiled, read = panel.compiled, partial(read_signals, panel, bands)
    count = compiled.settling_frames
    start = Playback(panel, 0, lambda _: None).panel_frame(2 * count)
    panel.show_from(new, start)
    playback = Playback(panel, start, read)

    def block(frames: list[Signals], row_dc: Array | None = None) -> Block:
        return blocks_of(compiled, frames, bands, new.size, row_dc)[0]

    after, later = (block(playback.as_cycle(range(n * count, (n + 1) * count))) for n in (1, 2))
    sooner, later = (each.within(middle_columns(compiled, new.size[0])) for each in (after, later))
    changes = (
        (sooner.luminance(frame, None) - later.luminance(frame, None)).mean(axis=(1, 2))
        for frame in range(math.lcm(after.cycle, later.cycle))
    )
    unrest = max(abs(float(compiled.light.xyz(change)[1])) for change in changes)
    first = block(playback.readings(range(count)), after.row_dc())
    return _Step(before, first, count, after, unrest)


def _trace(compiled: CompiledProfile, step: _Step) -> Trace | None:
    model, gaps = compiled.light, []
    state, settled = step.before.steady_state(), step.after.steady_state()
    # The backlight may jump as frame 0 begins, so the step is measured from just before that.
    old = _luminance(step.before, -1, state, state, model)[0]
    whole = old - _luminance(step.after, -1, settled, settled, model)[0]
    if abs(whole) < 1e-9 * model.white[1]:
        return None
    for frame in count():
        usual = step.after.target(frame)
        block = step.first if frame < step.first_count else step.after
        target = usual if block is step.after else block.target(frame)
        gaps.append(
            _luminance(block, frame, state, target, model)
            - _luminance(step.after, frame, settled, usual, model)
        )
        state, settled = (
            model.response.next_state(state, target),
            model.response.next_state(settled, usual),
        )
        if block is step.after and abs(gaps[-1][-1]) < _SETTLED * abs(whole):
            break
    frames = np.append(0, np.arange(len(gaps))[:, np.newaxis] + _INSTANTS)
    ms = frames * 1000 / compiled.profile.panel.refresh_hz
    progress = 1 - np.append(whole, gaps) / whole
    return Trace(ms, progress, step.unrest <= _STEADY * abs(whole))


def _luminance(block: Block, frame: int, state: Array, target: Array, model: PanelModel) -> Array:
    """Return the field's luminance at each of `_INSTANTS` in one frame."""
    context = block.context(target, frame)
    weights = per_channel(model.primaries[:, 1]) / target[0].size
    begun, arrived = (weights * model.luminance(each, context) for each in (state, target))
    ahead = begun - arrived
    rising, falling = ahead[ahead < 0].sum(), ahead[ahead > 0].sum()
    rise, fall = model.response.rise, model.response.fall
    moving = rising * rise.ahead(_INSTANTS) + falling * fall.ahead(_INSTANTS)
    return np.asarray(arrived.sum() + moving)
