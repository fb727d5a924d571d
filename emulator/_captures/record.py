"""Plays a source on a panel, and gives the frames of a recording."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, warn
from emulator._base.memory import OVERLAP_BYTES
from emulator._base.picture import Picture
from emulator._base.threads import Prefetcher
from emulator._base.wording import option
from emulator._profile.compiled import CompiledProfile
from emulator._render.request import Output
from emulator._render.timeline import Backend, Panel
from emulator._sources.source import Source


def settling_frames(sides: Sequence[CompiledProfile]) -> int:
    """Return the largest S, rounded up to whole cycles of every side. It is 0 without feedback."""
    cycle = math.lcm(*(side.cycle for side in sides))
    return -(-max(side.settling_frames for side in sides) // cycle) * cycle


def still_frames(output: Output, sides: Sequence[CompiledProfile]) -> int:
    """Return how many frames of a still are recorded by default."""
    return settling_frames(sides) or output.period(*sides)


def planned_frames(
    source: Source, sides: Sequence[CompiledProfile], output: Output, start: int, count: int | None
) -> int | None:
    """Return how many frames a recording will have, or None if that is not known beforehand."""
    if start > limits.REPLAYED_FRAMES and any(side.pipeline.has_feedback for side in sides):
        raise InputError(
            f"the pipeline has feedback, so {option('start_frame')} means running "
            f"{start:,} frames first. That is past the limit of {limits.REPLAYED_FRAMES:,}."
        )
    if source.is_still:
        return count or still_frames(output, sides)
    if source.reader.endless and count is None:
        raise InputError(f"{source.name} never ends, so it needs {option('frames')}.")
    length = source.length(sides[0].refresh)
    return count if length is None else min(count or length, max(1, length - start))


def recorded_frames(
    panels: Sequence[Panel[Backend]],
    source: Source,
    outputs: Sequence[Output],
    start: int,
    count: int | None,
    passed: Callable[[int], None],
) -> Iterator[tuple[list[Array], Picture]]:
    """Yield each panel's frame from `start` on, with the source picture that they show.

    Each panel has its own output, and these differ only in their brightness scale. The first panel
    sets the refresh rate. While seeking to `start`, `passed` is called with the frame reached.
    """
    compiled, all_compiled = panels[0].compiled, [panel.compiled for panel in panels]
    output, sides = outputs[0], list(zip(panels, outputs, strict=True))
    with_feedback = [panel for panel in panels if panel.HAS_FEEDBACK]
    if source.is_still:
        for panel in panels:
            panel.show_still(source.first)
        for frame in range(start) if with_feedback else ():  # One by one, to show the progress.
            for panel in with_feedback:
                panel.seek(frame)
            passed(frame)
        for frame in range(start, start + (count or still_frames(output, all_compiled))):
            yield [panel.read(own, frame) for panel, own in sides], source.first
        return

    # Feedback and slow crystals remember earlier frames, so those have to be run even if they are
    # not kept. A stage with history needs only a few.
    is_slow = not all(each.light.instant for each in all_compiled)
    remembers = output.needs_lc_state and is_slow and not source.reader.endless
    history = max(each.pipeline.history() for each in all_compiled)
    first, done = 0 if with_feedback or remembers else max(0, start - history), 0
    played = source.play(compiled.refresh, first, passed)
    with closing(
        Prefetcher(played, 2) if source.first.pixels.nbytes <= OVERLAP_BYTES else played
    ) as held_frames:
        for held in held_frames:
            for panel in panels:
                panel.show_from(held.picture, held.frames.start)
                panel.prepare(output, held.frames.start)
            if held.frames.stop <= start:
                passed(held.frames.stop)
            for frame in range(max(start, held.frames.start), held.frames.stop):
                yield [panel.read(own, frame) for panel, own in sides], held.picture
                done += 1
                if done == count:
                    return
    if not done:
        raise InputError(f"{source.name} ends before frame {start}, where the recording starts.")
    if count:
        warn(f"{source.name} ended after {done} of the {count} frames that were asked for.")
