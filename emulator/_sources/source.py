"""What all sources share: frames with times, and the rule for which panel frames show each one."""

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
from emulator._sources.signal import Signal, mismatches, signal_of

Alpha = Literal["declared", "undeclared"] | None
"""Whether a video's format declares its fourth channel as alpha. None if it has no such channel."""
Loss = Literal["lossless", "lossy", "unknown"]


@dataclass(frozen=True)
class SourceFrame:
    """One source frame. Times are in seconds, or in frames for a source without timestamps."""

    start: Fraction
    end: Fraction
    load: Callable[[], Picture]
    name: str = ""


@dataclass(frozen=True)
class Reader:
    """The frames of one kind of input, and what is known about them before they are read."""

    frames_from: Callable[[Fraction], Iterator[SourceFrame]]
    """A function that yields the frames from a given time on. It may begin earlier."""
    duration: Fraction | None = None
    timed: bool = False
    """Whether times are in seconds. Otherwise they count frames, one for each panel frame."""
    rewinds: bool = True
    """Whether the frames can be read more than once. Those of a pipe cannot."""
    endless: bool = False
    files: Sequence[Path] = ()
    alpha: Alpha = None
    loss: Callable[[], Loss] = field(default=lambda: "lossless")
    """A function that finds out whether the codec is lossless. It may decode a few frames."""
    holds_codes: bool = False
    """Whether the frames are codes for the panel at hand, as those of a pattern or an array are."""

    @classmethod
    def of(cls, count: int, load: Callable[[int], Picture], files: Sequence[Path] = ()) -> "Reader":
        """Make a reader of `count` untimed frames, which `load` can give in any order."""

        def frames_from(start: Fraction) -> Iterator[SourceFrame]:
            for index in range(int(start), count):
                name = str(files[index]) if len(files) == count else ""
                yield SourceFrame(Fraction(index), Fraction(index + 1), partial(load, index), name)

        return cls(frames_from, Fraction(count), files=files)

    def mapped(self, change: Callable[[Picture], Picture]) -> "Reader":
        """Return a reader of the same frames that applies `change` to each picture as it loads."""

        def load(frame: SourceFrame) -> Picture:
            picture = frame.load()
            return replace(change(picture), transfer=picture.transfer)

        def frames_from(start: Fraction) -> Iterator[SourceFrame]:
            return (replace(frame, load=partial(load, frame)) for frame in self.frames_from(start))

        return replace(self, frames_from=frames_from)


@dataclass(frozen=True, eq=False)
class HeldFrame:
    """A source picture, and the range of panel frames during which it is shown."""

    picture: Picture
    frames: range


class Source:
    """An open source. It loads its first picture at once, and applies `adjust` to every picture."""

    def __init__(
        self,
        name: str,
        reader: Reader,
        adjust: Callable[[Picture], Picture] = lambda picture: picture,
        takes_pq: Sequence[bool] = (),
    ) -> None:
        """`takes_pq` has an entry for each panel that is to be warned of an unsuitable signal."""
        self.name, self.reader, self._adjust, self._takes_pq = name, reader, adjust, takes_pq
        self.signal: Signal = "codes"
        """The kind of signal of the picture that was loaded last."""
        note_input(*reader.files)
        source_frames = reader.frames_from(Fraction(0))
        head = list(islice(source_frames, 2))
        if not head:
            raise InputError(f"{name} holds no frames.")
        self.first = self._load(head[0])
        self.is_still = len(head) == 1
        head[0] = SourceFrame(head[0].start, head[0].end, lambda: self.first)
        self._first_load = head[0].load
        once = (head.pop(0) for _ in range(len(head)))  # Popping frees each once played.
        self._opened: Iterator[SourceFrame] | None = chain(once, source_frames)

    @property
    def size(self) -> Size:
        return self.first.size

    def length(self, refresh: Fraction) -> int | None:
        """Return how many panel frames a moving source fills, or None if it states no duration."""
        if self.reader.duration is None:
            return None
        return math.ceil(self.reader.duration * (refresh if self.reader.timed else 1))

    def play(
        self,
        refresh: Fraction | None,
        start: int = 0,
        passed: Callable[[int], None] = lambda frame: None,
    ) -> Generator[HeldFrame]:
        """Yield the pictures that are shown from panel frame `start` on.

        A panel frame shows the last source frame that has begun by the time it begins. Without
        `refresh`, every source frame gets exactly one panel frame. While frames before `start` are
        skipped, `passed` is called with the panel frame that has been reached.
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
        """Start computing the SHA-256 of the source's file in the background.

        For several files it is the hash of their hashes in order, and without files it is None.
        """
        return in_background(self._digest)

    def _digest(self) -> str | None:
        digests = [file_hash(path) for path in self.reader.files]
        if len(digests) > 1:
            return hashlib.sha256(bytes.fromhex("".join(digests))).hexdigest()
        return digests[0] if digests else None

    def _load(self, source_frame: SourceFrame) -> Picture:
        picture = source_frame.load()
        if not self.reader.holds_codes and (signal := signal_of(picture)) != self.signal:
            self.signal = signal
            for sentence in mismatches(self.name, signal, self._takes_pq):
                warn(sentence)
        return self._adjust(picture)

    def _picture(self, source_frame: SourceFrame) -> Picture:
        is_first = source_frame.load is self._first_load  # That one has been adjusted already.
        picture = self.first if is_first else self._load(source_frame)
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
