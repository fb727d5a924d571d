"""Plays a source for the window. It decodes ahead, loops, steps and seeks."""

from collections.abc import Generator
from fractions import Fraction

from emulator._base.threads import Prefetcher
from emulator._sources.source import HeldFrame, Source

_FRAMES_AHEAD = 3
_SEEK_TIMEOUT_SECONDS = 5


class Player:
    def __init__(self, source: Source, refresh: Fraction | None) -> None:
        """`refresh` is the panel's rate in Hz. Without it, every source frame is shown once."""
        self.source, self.refresh = source, refresh
        self.picture = source.first
        self.frame = 0
        """The panel's frame number. It counts the frames that were shown, and ignores the clock."""
        self.position = 0
        """The place in the source, in panel frames. It starts again from 0 with each loop."""
        self.resets = 0
        """The number of jumps so far. After a jump, the liquid crystal's state is discarded."""
        self.late = 0
        """The number of frames for which the source had no picture ready in time."""
        self._frames = range(0)
        """The positions that show the current picture."""
        self._held_frames: Prefetcher[HeldFrame] | None = None
        if not source.is_still:
            self._start(0)

    @property
    def has_ended(self) -> bool:
        return self._held_frames is None and not self.source.is_still

    def advance(self, timeout: float, exact: bool = False, steps: int = 1) -> bool:
        """Go to the panel's next frame, and `steps` positions further in the source.

        If the next picture is not ready within `timeout` seconds, the panel goes on with the old
        one. With `exact` it stays in its frame instead, and the result is False.
        """
        for _ in range(steps):
            if self.position + 1 in self._frames:
                self.position += 1
            elif self._held_frames and not self._take_picture(timeout):
                if exact:
                    return False
                self.late += 1
                break
        self.frame += 1
        return True

    def decode_more(self) -> None:
        """Let the decoder work ahead. Call this when a core is about to be idle."""
        if self._held_frames:
            self._held_frames.refill()

    def step_back(self, cycle: int) -> None:
        """Go back one frame, if the source allows it. Frame 0 goes to the end of the cycle."""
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
        self._held_frames, self._frames = Prefetcher(self._looped_frames(position), depth), range(0)
        self._take_picture(_SEEK_TIMEOUT_SECONDS)

    def _take_picture(self, timeout: float) -> bool:
        """Take the decoder's next picture. Return False if it is not ready in time."""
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

    def _looped_frames(self, position: int) -> Generator[HeldFrame]:
        yield from self.source.play(self.refresh, position)
        while self.source.reader.rewinds:
            yield from self.source.play(self.refresh)
