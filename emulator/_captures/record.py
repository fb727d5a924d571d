"""Plays a source on a panel, and gives the frames of a recording."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing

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


def planned_frames(
    source: Source, compiled: CompiledProfile, period: int, start: int, count: int | None
) -> int | None:
    """Return how many frames a recording will have, or None if that is not known beforehand."""
    if source.is_still:
        return count or period
    if source.reader.endless and count is None:
        raise InputError(f"{source.name} never ends, so it needs {option('frames')}.")
    length = source.length(compiled.refresh)
    return count if length is None else min(count or length, max(1, length - start))


def recorded_frames(
    panels: Sequence[Panel[Backend]],
    source: Source,
    output: Output,
    start: int,
    count: int | None,
    passed: Callable[[int], None],
) -> Iterator[tuple[list[Array], Picture]]:
    """Yield each panel's frame from `start` on, with the source picture that they show.

    The first panel sets the refresh rate. While seeking to `start`, `passed` is called with the
    frame that has been reached.
    """
    compiled, all_compiled = panels[0].compiled, [panel.compiled for panel in panels]
    if source.is_still:
        for panel in panels:
            panel.show_still(source.first)
        for frame in range(start, start + (count or output.period(*all_compiled))):
            yield [panel.read(output, frame) for panel in panels], source.first
        return

    # A slow crystal remembers earlier frames, so they have to be run even if they are not kept.
    # A stage with history needs only a few.
    is_slow = not all(each.light.instant for each in all_compiled)
    remembers = output.needs_lc_state and is_slow and not source.reader.endless
    history = max(each.pipeline.history() for each in all_compiled)
    first, done = 0 if remembers else max(0, start - history), 0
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
                yield [panel.read(output, frame) for panel in panels], held.picture
                done += 1
                if done == count:
                    return
    if not done:
        raise InputError(f"{source.name} ends before frame {start}, where the recording starts.")
    if count:
        warn(f"{source.name} ended after {done} of the {count} frames that were asked for.")
