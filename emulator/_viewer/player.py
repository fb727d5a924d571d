"""A source playing in the window: it decodes ahead, loops, steps and seeks."""

from collections.abc import Generator
from fractions import Fraction

from emulator._base.threads import Prefetcher
from emulator._sources.source import HeldFrame, Source

_FRAMES_AHEAD = 3
_SEEK_TIMEOUT_SECONDS = 5


class Player:
    def __init__(self, source: Source, refresh: Fraction | None) -> None:
        """Without `refresh`, every source frame is shown once."""
        self.source, self.refresh = source, refresh
        self.picture = source.first
        self.frame = 0
        """The panel's frame number. It counts frames shown, never time."""
        self.position = 0
        """The frame within the source, which starts again with each loop."""
        self.resets = 0
        """Counts jumps, after which the crystals' past no longer applies."""
        self.late = 0
        """Frames for which the source had no picture ready."""
        self._frames = range(0)
        self._held_frames: Prefetcher[HeldFrame] | None = None
        if not source.is_still:
            self._start(0)

    @property
    def has_ended(self) -> bool:
        return self._held_frames is None and not self.source.is_still

    def advance(self, timeout: float, exact: bool = False, steps: int = 1) -> bool:
        """Go to the next frame, and `steps` further in the source.

        A panel does not wait for a late source, unless it is `exact`.
        """
        for _ in range(steps):
            if self.position + 1 in self._frames:
                self.position += 1
            elif self._held_frames and not self._take(timeout):
                if exact:
                    return False
                self.late += 1
                break
        self.frame += 1
        return True

    def decode_more(self) -> None:
        """Now is a good time, since a core is about to be idle."""
        if self._held_frames:
            self._held_frames.refill()

    def step_back(self, cycle: int) -> None:
        if self.source.is_still or (self.position and self.source.reader.rewinds):
            self.frame = self.frame - 1 if self.frame else cycle - 1
            self.seek(self.position - 1)

    def seek(self, position: int) -> None:
        if not self.source.is_still and self.source.reader.rewinds:
            self.close()
            self.resets += 1
            self._start(max(0, position))

    def close(self) -> None:
        if self._held_frames:
            self._held_frames.close()
        self._held_frames = None

    def _start(self, position: int) -> None:
        depth = 1 if self.source.reader.endless else _FRAMES_AHEAD  # Live pictures must be fresh.
        self._held_frames, self._frames = Prefetcher(self._loops(position), depth), range(0)
        self._take(_SEEK_TIMEOUT_SECONDS)

    def _take(self, timeout: float) -> bool:
        assert self._held_frames is not None
        try:
            held = self._held_frames.take(timeout)
        except TimeoutError:
            return False
        except StopIteration:
            self.close()
            return True
        self.picture, self._frames, self.position = held.picture, held.frames, held.frames.start
        return True

    def _loops(self, position: int) -> Generator[HeldFrame]:
        yield from self.source.play(self.refresh, position)
        while self.source.reader.rewinds:
            yield from self.source.play(self.refresh)
