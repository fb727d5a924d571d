"""What all sources have in common: frames in time, and which panel frames each one fills."""

import hashlib
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Literal

from emulator._base.errors import InputError, warn
from emulator._base.picture import Picture, Size
from emulator._base.threads import in_background
from emulator._base.wording import option
from emulator._files.guard import file_hash, note_input

Alpha = Literal["declared", "undeclared"] | None
"""For a video with a fourth channel, whether its format says that this is alpha."""
Loss = Literal["lossless", "lossy", "unknown"]

_PQ, _HLG = 16, 18


@dataclass(frozen=True)
class SourceFrame:
    """One source frame. Times are in seconds, or in frames for a source without timestamps."""

    start: Fraction
    end: Fraction
    load: Callable[[], Picture]
    name: str = ""


@dataclass(frozen=True)
class Reader:
    """What a reader offers."""

    frames_from: Callable[[Fraction], Iterator[SourceFrame]]
    """The frames from a time on. It may begin earlier."""
    duration: Fraction | None = None
    timed: bool = False
    rewinds: bool = True
    endless: bool = False
    files: Sequence[Path] = ()
    alpha: Alpha = None
    loss: Callable[[], Loss] = field(default=lambda: "lossless")
    """Finds out whether the file's codec keeps every value. It may decode a few frames."""

    @classmethod
    def of(cls, count: int, load: Callable[[int], Picture], files: Sequence[Path] = ()) -> "Reader":
        """Frames that can be loaded in any order, one for each panel frame."""

        def frames_from(start: Fraction) -> Iterator[SourceFrame]:
            for index in range(int(start), count):
                name = str(files[index]) if len(files) == count else ""
                yield SourceFrame(Fraction(index), Fraction(index + 1), partial(load, index), name)

        return cls(frames_from, Fraction(count), files=files)

    def mapped(self, change: Callable[[Picture], Picture]) -> "Reader":
        """The same frames, with each picture changed as it is loaded."""

        def load(frame: SourceFrame) -> Picture:
            return change(frame.load())

        def frames_from(start: Fraction) -> Iterator[SourceFrame]:
            return (replace(frame, load=partial(load, frame)) for frame in self.frames_from(start))

        return replace(self, frames_from=frames_from)


@dataclass(frozen=True, eq=False)
class HeldFrame:
    picture: Picture
    frames: range
    """The panel frames that show it."""


class Source:
    def __init__(
        self,
        name: str,
        reader: Reader,
        adjust: Callable[[Picture], Picture] = lambda picture: picture,
    ) -> None:
        self.name, self.reader, self._adjust = name, reader, adjust
        note_input(*reader.files)
        source_frames = reader.frames_from(Fraction(0))
        head = list(islice(source_frames, 2))
        if not head:
            raise InputError(f"{name} holds no frames.")
        self.first = adjust(head[0].load())
        self.is_still = len(head) == 1
        head[0] = SourceFrame(head[0].start, head[0].end, lambda: self.first)
        self._first_load = head[0].load
        once = (head.pop(0) for _ in range(len(head)))  # A played frame is let go of.
        self._opened: Iterator[SourceFrame] | None = chain(once, source_frames)

    @property
    def size(self) -> Size:
        return self.first.size

    def length(self, refresh: Fraction) -> int | None:
        """The panel frames that a moving source fills, as far as it says beforehand."""
        if self.reader.duration is None:
            return None
        return math.ceil(self.reader.duration * (refresh if self.reader.timed else 1))

    def play(
        self,
        refresh: Fraction | None,
        start: int = 0,
        passed: Callable[[int], None] = lambda frame: None,
    ) -> Generator[HeldFrame]:
        """The held frames from panel frame `start` on.

        A panel frame shows the last source frame that has begun by the time it begins.
        Without `refresh`, every source frame gets exactly one panel frame.
        On the way to `start`, `passed` is told which panel frame has been reached.
        """
        rate = refresh if self.reader.timed else Fraction(1)
        source_frames, self._opened = self._opened, None
        if source_frames is None or (start and rate and self.reader.rewinds):
            source_frames = self.reader.frames_from(start / rate if rate else Fraction(0))
        for index, source_frame in enumerate(source_frames):
            if rate:
                first = math.ceil(source_frame.start * rate)
                stop = math.ceil(source_frame.end * rate)
            else:
                first, stop = index, index + 1
            if frames := range(max(first, start), stop):
                yield HeldFrame(self._picture(source_frame), frames)
            elif stop <= start:
                passed(stop)

    def digest_later(self) -> "Future[str | None]":
        """SHA-256 of the file, or of several files' digests in order; None without files."""
        return in_background(self._digest)

    def _digest(self) -> str | None:
        digests = [file_hash(path) for path in self.reader.files]
        if len(digests) > 1:
            return hashlib.sha256(bytes.fromhex("".join(digests))).hexdigest()
        return digests[0] if digests else None

    def _picture(self, source_frame: SourceFrame) -> Picture:
        is_first = source_frame.load is self._first_load  # That one has been adjusted already.
        picture = self.first if is_first else self._adjust(source_frame.load())
        if picture.size != self.size:
            raise InputError(
                "{} is {}x{}, but the first frame is {}x{}. Use {} to scale them alike.".format(
                    source_frame.name or f"a frame of {self.name}",
                    *picture.size,
                    *self.size,
                    option("fit", True),
                )
            )
        return picture


def warn_of_hdr(transfer: int | None, name: object) -> None:
    """`transfer` is an H.273 code."""
    if transfer in (_PQ, _HLG):
        warn(f"{name} is HDR. Its values are shown as they are, without tone mapping.")
