"""Plays a source for the window. It decodes ahead, loops, steps and seeks."""

from collections import deque
from collections.abc import Generator
from fractions import Fraction
from typing import NamedTuple

from emulator._base.picture import Picture
from emulator._base.threads import Prefetcher
from emulator._sources.source import HeldFrame, Source

_FRAMES_AHEAD = 3
_SEEK_TIMEOUT_SECONDS = 5


class _Shown(NamedTuple):
    """What the player held in one panel frame."""

    picture: Picture
    position: int
    frames: range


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
        self.restarts = 0
        """The number of jumps so far after which feedback starts again. A step back is not one."""
        self.steps_back = 0
        """How many earlier frames' pictures to keep for `retrace`."""
        self._earlier: deque[_Shown] = deque()
        self._later: list[_Shown] = []
        """The frames that were retraced, which come again before any new one. The next is last."""
        self.late = 0
        """The number of frames for which the source had no picture ready in time."""
        self._frames = range(0)
        """The positions that show the current picture."""
        self._held_frames: Prefetcher[HeldFrame] | None = None
        if not source.is_still:
            self._start(0)

    @property
    def has_ended(self) -> bool:
        return self._held_frames is None and not (self.source.is_still or self._later)

    @property
    def frames_kept(self) -> int:
        """How many times `retrace` can be called."""
        return len(self._earlier)

    def advance(self, timeout: float, exact: bool = False, steps: int = 1) -> bool:
        """Go to the panel's next frame, and `steps` positions further in the source.

        If the next picture is not ready within `timeout` seconds, the panel goes on with the old
        one. With `exact` it stays in its frame instead, and the result is False.
        """
        before = self._shown
        if self._later:
            self.picture, self.position, self._frames = self._later.pop()
        elif not self._move_on(steps, timeout):
            if exact:
                return False
            self.late += 1
        self._earlier.append(before)
        while len(self._earlier) > self.steps_back:
            self._earlier.popleft()
        self.frame += 1
        return True

    def retrace(self) -> None:
        """Go back to the very picture that the previous frame showed, even if it came by pipe."""
        self._later.append(self._shown)
        self.picture, self.position, self._frames = self._earlier.pop()
        self.frame -= 1
        self.resets += not self.source.is_still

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
            self._note_jump()
            self._later.clear()
            self._start(max(0, position))

    def restart(self) -> None:
        """Go to frame 0, and to the start of the source if it can seek."""
        self.frame = 0
        self._note_jump()
        self.seek(0)

    def close(self) -> None:
        if self._held_frames:
            self._held_frames.close()
        self._held_frames = None

    @property
    def _shown(self) -> _Shown:
        return _Shown(self.picture, self.position, self._frames)

    def _note_jump(self) -> None:
        self.resets += 1
        self.restarts += 1
        self._earlier.clear()

    def _move_on(self, steps: int, timeout: float) -> bool:
        """Go so many positions further. Return False if a picture is not ready in time."""
        for _ in range(steps):
            if self.position + 1 in self._frames:
                self.position += 1
            elif self._held_frames and not self._take_picture(timeout):
                return False
        return True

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
