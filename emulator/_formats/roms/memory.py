"""The content of a ROM, whichever file format brought it."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._formats.text import Line

MAX_WORDS = limits.TABLE_ROWS

RomWord = tuple[int, Line]
"""A value, and the line that gave it."""


@dataclass(frozen=True, eq=False)
class Memory:
    path: Path
    words: Array
    """Unsigned, of 64 bits, in the order of their addresses."""
    lines: list[Line]
    """The line of each word."""
    remarks: tuple[str, ...] = ()
    """The choices made in reading it."""
    is_bytes: bool = False
    """The words are bytes, and the file does not say how many make a value."""
    channel_order: str = "RGB"

    @classmethod
    def of(cls, path: Path, words: list[RomWord], *remarks: str) -> "Memory":
        if not words:
            raise InputError(f"{path} holds no words.")
        for value, line in words:
            if value >> 64:
                raise line.error("a word has more than 64 bits.")
        values = np.array([value for value, _ in words], np.uint64)
        return cls(path, values, [line for _, line in words], remarks)

    @property
    def line_lengths(self) -> set[int]:
        """The numbers of words that its lines have."""
        return set(Counter(line.number for line in self.lines).values())

    def joined(self, size: int, order: Literal["big", "little"]) -> "Memory":
        """Its bytes as words of `size` bytes each."""
        data = self.words.astype(np.uint8).tobytes()
        words = [int.from_bytes(data[at : at + size], order) for at in range(0, len(data), size)]
        remark = f"its words have {size} bytes, {order}-endian" if size > 1 else "a word is a byte"
        return replace(
            self,
            words=np.array(words, np.uint64),
            lines=self.lines[::size],
            remarks=(*self.remarks, remark),
            is_bytes=False,
        )


def unsigned(digits: str, radix: int, line: Line) -> int:
    """Bare digits, in a radix that the file has stated."""
    if 0 < len(digits) <= 64 and set(digits.lower()) <= set("0123456789abcdef"[:radix]):
        return int(digits, radix)
    raise line.error(f"{quoted(digits)} is not an unsigned number in base {radix}.")
