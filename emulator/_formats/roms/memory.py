"""The content of a ROM, independent of the file format that it came in."""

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
"""A word's value, and the line that it stands on."""


@dataclass(frozen=True, eq=False)
class Memory:
    path: Path
    words: Array
    """The words as uint64, in the order of their addresses."""
    lines: list[Line]
    """The line that each word stands on."""
    remarks: tuple[str, ...] = ()
    """The guesses that were made in reading the file, to be told to the user."""
    is_bytes: bool = False
    """Whether `words` holds single bytes, because the file does not state the word size."""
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
        """The distinct numbers of words on a line."""
        return set(Counter(line.number for line in self.lines).values())

    def joined(self, size: int, order: Literal["big", "little"]) -> "Memory":
        """Join the memory's bytes into words of `size` bytes each."""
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
    """Parse digits without a sign or prefix, in the radix that the file has stated."""
    if 0 < len(digits) <= 64 and set(digits.lower()) <= set("0123456789abcdef"[:radix]):
        return int(digits, radix)
    raise line.error(f"{quoted(digits)} is not an unsigned number in base {radix}.")
