"""What all sources have in common: frames in time, and which panel frames each one fills."""

import hashlib
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, islice
from pathlib import Path

from emulator._base.errors import InputError
from emulator._base.guard import note_input
from emulator._base.hashing import file_hash
from emulator._base.picture import Picture, Size
from emulator._base.threads import in_background


@dataclass(frozen=True)
class Entry:
    """One source frame. Times are in seconds, or in frames for a source without timestamps."""

    start: Fraction
    end: Fraction
    load: Callable[[], Picture]
    name: str = ""


@dataclass(frozen=True)
class Reel:
    """What a reader offers."""

    entries: Callable[[Fraction], Iterator[Entry]]
    """The frames from a time on. It may begin earlier."""
    duration: Fraction | None = None
    timed: bool = False
    rewinds: bool = True
    endless: bool = False
    files: Sequence[Path] = field(default=())

    @classmethod
    def of(cls, count: int, load: Callable[[int], Picture], files: Sequence[Path] = ()) -> "Reel":
        """Frames that can be loaded in any order, one for each panel frame."""

        def entries(start: Fraction) -> Iterator[Entry]:
            for index in range(int(start), count):
                name = str(files[index]) if len(files) == count else ""
                yield Entry(Fraction(index), Fraction(index + 1), lambda i=index: load(i), name)  # type: ignore[misc]

        return cls(entries, Fraction(count), files=files)


@dataclass(frozen=True, eq=False)
class Shot:
    picture: Picture
    frames: range
    """The panel frames that show it."""


class Source:
    def __init__(
        self, name: str, reel: Reel, adjust: Callable[[Picture], Picture] = lambda picture: picture
    ) -> None:
        self.name, self.reel, self._adjust = name, reel, adjust
        note_input(*reel.files)
        entries = reel.entries(Fraction(0))
        head = list(islice(entries, 2))
        if not head:
            raise InputError(f"{name} holds no frames.")
        self.first = adjust(head[0].load())
        self.is_still = len(head) == 1
        head[0] = Entry(head[0].start, head[0].end, lambda: self.first)
        self._first_load = head[0].load
        once = (head.pop(0) for _ in range(len(head)))  # A played frame is let go of.
        self._opened: Iterator[Entry] | None = chain(once, entries)

    @property
    def size(self) -> Size:
        return self.first.size

    def length(self, refresh: Fraction) -> int | None:
        """The panel frames that a moving source fills, as far as it says beforehand."""
        if self.reel.duration is None:
            return None
        return math.ceil(self.reel.duration * (refresh if self.reel.timed else 1))

    def play(
        self,
        refresh: Fraction | None,
        start: int = 0,
        passed: Callable[[int], None] = lambda frame: None,
    ) -> Generator[Shot]:
        """The shots from panel frame `start` on.

        A panel frame shows the last source frame that has begun by the time it begins.
        Without `refresh`, every source frame gets exactly one panel frame.
        On the way to `start`, `passed` is told which panel frame has been reached.
        """
        rate = refresh if self.reel.timed else Fraction(1)
        entries, self._opened = self._opened, None
        if entries is None or (start and rate and self.reel.rewinds):
            entries = self.reel.entries(start / rate if rate else Fraction(0))
        for index, entry in enumerate(entries):
            if rate:
                first, stop = math.ceil(entry.start * rate), math.ceil(entry.end * rate)
            else:
                first, stop = index, index + 1
            if frames := range(max(first, start), stop):
                yield Shot(self._picture(entry), frames)
            elif stop <= start:
                passed(stop)

    def digest_later(self) -> "Future[str | None]":
        """SHA-256 of the file, or of several files' digests in order; None without files."""
        return in_background(self._digest)

    def _digest(self) -> str | None:
        digests = [file_hash(path) for path in self.reel.files]
        if len(digests) > 1:
            return hashlib.sha256(bytes.fromhex("".join(digests))).hexdigest()
        return digests[0] if digests else None

    def _picture(self, entry: Entry) -> Picture:
        picture = self.first if entry.load is self._first_load else self._adjust(entry.load())
        if picture.size != self.size:
            raise InputError(
                "{} is {}x{}, but the first frame is {}x{}. Use --fit to scale them alike.".format(
                    entry.name or f"a frame of {self.name}", *picture.size, *self.size
                )
            )
        return picture
