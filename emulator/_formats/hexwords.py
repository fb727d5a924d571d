"""Verilog's $readmemh and $readmemb text: words, comments and @addresses."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import quoted
from emulator._formats.text import Line

COMMENT = r"//|#"
SUFFIXES = (".hex", ".mem", ".memh", ".memb", ".vmem")

_SEPARATORS = str.maketrans(',;"', "   ", "_")
_BARE = re.compile(r"[0-9a-fA-F]{1,64}")
_STATED = re.compile(r"(?i)(?:0(x)|[0-9]*'([hdb]))([0-9a-f]{1,64})")  # 0x3ff, or 10'h3ff.
_RADIXES = {"x": 16, "h": 16, "d": 10, "b": 2}


@dataclass
class WordSurvey:
    """What the words of a file have in common, which is all that it says of their radix."""

    count: int = 0
    lengths: set[int] = field(default_factory=set)
    """The numbers of digits that occur."""
    alphabet: set[str] = field(default_factory=set)

    def add(self, words: list[str]) -> None:
        self.count += len(words)
        for word in words:
            self.lengths.add(len(word.removeprefix("0x")))
            self.alphabet.update(word)

    @property
    def digits(self) -> int:
        return max(self.lengths, default=0)

    @property
    def radixes(self) -> list[int]:
        """Those of 16, 10 and 2 in which every word is a number of up to 64 bits."""
        highest = max(self.alphabet, default="0")
        possible = {16: self.digits <= 16, 10: highest <= "9" and self.digits <= 19}
        return [radix for radix, fits in (possible | {2: highest <= "1"}).items() if fits]


def word_value(word: str, radix: int) -> int:
    """`radix` applies to a word that does not state its own."""
    return int(word, 16 if word.startswith("0x") else radix)


def hex_rows(lines: Iterable[Line]) -> Iterator[tuple[Line, list[str]]]:
    """The words on each line that has any: bare digits, or 0x... where one states its radix."""
    count, in_comment = 0, False
    for line in lines:
        text = line.text
        if in_comment or "/*" in text:
            text, in_comment = _without_block_comments(text, in_comment)
        words: list[str] = []
        for word in text.translate(_SEPARATORS).split():
            if not word.startswith("@"):
                words.append(_digits(word, line))
            elif int(_digits(word[1:], line), 16) != count + len(words):
                raise line.error(
                    f"the address {word} leaves a gap or goes back; "
                    f"the next word is @{count + len(words):x}."
                )
        count += len(words)
        if words:
            yield line, words


def unpacked(words: Array, channels: int, bits: int) -> Array:
    """Words that hold a whole pixel each, R in the highest bits, as (words, channels)."""
    shifts = np.arange(channels - 1, -1, -1, dtype=np.uint64) * np.uint64(bits)
    fields = words.astype(np.uint64)[:, np.newaxis] >> shifts
    fields[:, 1:] &= np.uint64(2**bits - 1)  # Bits above R stay, for the caller's range check.
    return fields


def hex_lines(values: Array, bits: int) -> bytes:
    """A line of words for each row of `values`. Negative ones are in two's complement."""
    shifts = np.arange(4 * (-(-bits // 4) - 1), -1, -4, dtype=np.uint32)
    words = (values.astype(np.int64) & (2**bits - 1)).astype(np.uint32)
    digits = np.frombuffer(b"0123456789abcdef", np.uint8)[words[..., np.newaxis] >> shifts & 15]
    text = np.pad(digits, ((0, 0), (0, 0), (0, 1)), constant_values=ord(" "))
    text[:, -1, -1] = ord("\n")
    return text.tobytes()


def _digits(word: str, line: Line) -> str:
    if _BARE.fullmatch(word) and (len(word) <= 16 or word.isdigit()):
        return word
    if stated := _STATED.fullmatch(word):
        radix = _RADIXES[(stated[1] or stated[2]).lower()]
        with suppress(ValueError):
            if (value := int(stated[3], radix)) < 2**64:
                width = {16: len(stated[3]), 10: 1, 2: -(-len(stated[3]) // 4)}[radix]
                return f"0x{value:0{min(width, 16)}x}"
    if re.fullmatch(r"[0-9a-fA-F]*[xXzZ][0-9a-fA-FxXzZ]*", word[:64]):
        raise line.error(f"{quoted(word)} has unknown (x) or undriven (z) bits.")
    raise line.error(f"{quoted(word)} is not a hexadecimal word of up to 64 bits.")


def _without_block_comments(text: str, in_comment: bool) -> tuple[str, bool]:
    kept = []
    for piece in re.split(r"(/\*|\*/)", text):
        if piece in ("/*", "*/"):
            in_comment = piece == "/*"
        elif not in_comment:
            kept.append(piece)
    return " ".join(kept), in_comment
