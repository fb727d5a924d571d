"""Recording: the frames that a panel makes of a source."""

from collections.abc import Callable, Iterator
from contextlib import closing

from emulator._base.arrays import Array
from emulator._base.errors import InputError, warn
from emulator._base.memory import OVERLAP_BYTES
from emulator._base.picture import Picture
from emulator._base.threads import Ahead
from emulator._engine.panel import Backend, Panel
from emulator._output.request import Output
from emulator._sources.source import Source
from emulator._tables.build import Tables


def planned_frames(
    source: Source, tables: Tables, output: Output, start: int, count: int | None
) -> int | None:
    """How many frames a recording will have, as far as is known beforehand."""
    if source.is_still:
        return count or output.period(tables)
    if source.reader.endless and count is None:
        raise InputError(f"{source.name} never ends, so it needs --frames.")
    length = source.length(tables.refresh)
    return count if length is None else min(count or length, max(1, length - start))


def recorded_frames(
    panel: Panel[Backend],
    source: Source,
    output: Output,
    start: int,
    count: int | None,
    passed: Callable[[int], None],
) -> Iterator[tuple[Array, Picture]]:
    """Each frame from `start` on, with the source picture that it shows.

    On the way to `start`, `passed` is told which frame has been reached.
    """
    tables = panel.tables
    if source.is_still:
        panel.show_still(source.first)
        for frame in range(start, start + (count or output.period(tables))):
            yield panel.read(output, frame), source.first
        return

    # A slow crystal remembers earlier frames, so they have to be run even if they are not kept.
    # A stage with history needs only a few.
    remembers = output.needs_lc_state and not tables.light.instant and not source.reader.endless
    first, done = 0 if remembers else max(0, start - tables.pipeline.history()), 0
    played = source.play(tables.refresh, first, passed)
    with closing(
        Ahead(played, 2) if source.first.pixels.nbytes <= OVERLAP_BYTES else played
    ) as held_frames:
        for held in held_frames:
            panel.show_from(held.picture, held.frames.start)
            panel.prepare(output, held.frames.start)
            if held.frames.stop <= start:
                passed(held.frames.stop)
            for frame in range(max(start, held.frames.start), held.frames.stop):
                yield panel.read(output, frame), held.picture
                done += 1
                if done == count:
                    return
    if not done:
        raise InputError(f"{source.name} ends before frame {start}, where the recording starts.")
    if count:
        warn(f"{source.name} ended after {done} of the {count} frames that were asked for.")
