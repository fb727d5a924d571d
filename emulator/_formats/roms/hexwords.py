"""Verilog's $readmemh and $readmemb text: words, comments and addresses."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import quoted
from emulator._formats.roms.questa import QuestaHeader
from emulator._formats.text import Line

COMMENT = r"//|#"
SUFFIXES = (".hex", ".mem", ".memh", ".memb", ".vmem")

_SEPARATORS = str.maketrans(',;"', "   ", "_")
_BARE = re.compile(r"[0-9a-fA-F]{1,64}")
_NEGATIVE = re.compile(r"-[0-9]{1,18}")
_LABEL = re.compile(r"\s*(\w+)\s*:")
_STATED = re.compile(r"(?i)(?:0(x)|[0-9]*'([hdb]))([0-9a-f]{1,64})")  # 0x3ff, or 10'h3ff.
_RADIXES = {"x": 16, "h": 16, "d": 10, "b": 2}

WordRow = tuple[Line, list[str]]


@dataclass
class WordSurvey:
    """The lengths and digits of a file's words, which are the only clues to their radix."""

    count: int = 0
    lengths: set[int] = field(default_factory=set)
    """The word lengths that occur, in digits."""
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
        """The radixes among 16, 10 and 2 in which every word is a number of up to 64 bits."""
        highest = max(self.alphabet, default="0")
        if "-" in self.alphabet:
            return [10] if highest <= "9" and self.digits <= 19 else []
        possible = {16: self.digits <= 16, 10: highest <= "9" and self.digits <= 19}
        return [radix for radix, fits in (possible | {2: highest <= "1"}).items() if fits]


def word_value(word: str, radix: int) -> int:
    """Parse a word in `radix`, or as hexadecimal if it begins with 0x."""
    return int(word, 16 if word.startswith("0x") else radix)


def hex_rows(
    lines: Iterable[Line], saved: QuestaHeader | None = None, allows_minus: bool = False
) -> Iterator[WordRow]:
    """Yield each line that has words, with those words, in the order of their addresses.

    A word is bare digits, or is rewritten as 0x... if it states its radix. The addresses must run
    from 0 without a gap. A simulator saves a memory such as `mem[255:0]` from its highest address
    down, so a file with a `saved` header may run that way too. With `allows_minus`, a word may
    also be a negative decimal number.
    """
    radix = saved.address_radix if saved else 16
    place, step, has_words = 0, 1, False
    descending: list[WordRow] = []
    for line, items in _items(lines):
        words: list[str] = []
        for item in items:
            if item[0] != "@" and item[-1] != ":":
                is_negative = allows_minus and _NEGATIVE.fullmatch(item)
                words.append(item if is_negative else _digits(item, line))
                place, has_words = place + step, True
            elif (address := _address(item, radix, line)) and saved and not has_words:
                place, step = address, -1
            elif address != place:
                wanted = format(place, {16: "x", 10: "d", 2: "b"}[radix])
                raise line.error(
                    f"the address {item.rstrip(':')} leaves a gap or goes back; "
                    f"the next word is @{wanted}."
                )
        if words and step > 0:
            yield line, words
        elif words:
            descending.append((line, words[::-1]))
    if descending and place != -1:
        raise descending[-1][0].error("the addresses neither begin at 0 nor run down to 0.")
    yield from reversed(descending)


def unpacked(words: Array, channels: int, bits: int) -> Array:
    """Split words that each hold a whole pixel, with R in the top bits, into (words, channels)."""
    shifts = np.arange(channels - 1, -1, -1, dtype=np.uint64) * np.uint64(bits)
    fields = words.astype(np.uint64)[:, np.newaxis] >> shifts
    fields[:, 1:] &= np.uint64(2**bits - 1)  # Bits above R stay, for the caller's range check.
    return fields


def hex_lines(values: Array, bits: int) -> bytes:
    """Format a 2D array as one line of hex words per row. Negatives are in two's complement."""
    shifts = np.arange(4 * (-(-bits // 4) - 1), -1, -4, dtype=np.uint32)
    words = (values.astype(np.int64) & (2**bits - 1)).astype(np.uint32)
    digits = np.frombuffer(b"0123456789abcdef", np.uint8)[words[..., np.newaxis] >> shifts & 15]
    text = np.pad(digits, ((0, 0), (0, 0), (0, 1)), constant_values=ord(" "))
    text[:, -1, -1] = ord("\n")
    return text.tobytes()


def _items(lines: Iterable[Line]) -> Iterator[WordRow]:
    """Yield each line's words and addresses. An address is `@1c`, or `1c:` at a line's start."""
    in_comment = False
    for line in lines:
        text = line.text
        if in_comment or "/*" in text:
            text, in_comment = _without_block_comments(text, in_comment)
        text = text.translate(_SEPARATORS)
        if ":" in text and (label := _LABEL.match(text)):
            yield line, [f"{label[1]}:", *text[label.end() :].split()]
        else:
            yield line, text.split()


def _address(item: str, radix: int, line: Line) -> int:
    try:
        return word_value(_digits(item.removeprefix("@").removesuffix(":"), line), radix)
    except ValueError:
        raise line.error(f"{quoted(item)} is not an address in base {radix}.") from None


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
    if re.fullmatch(r"-[0-9]+", word):
        raise line.error(f"{quoted(word)} is negative. Save the words as unsigned or as hex.")
    raise line.error(f"{quoted(word)} is not a hexadecimal word of up to 64 bits.")


def _without_block_comments(text: str, in_comment: bool) -> tuple[str, bool]:
    kept = []
    for piece in re.split(r"(/\*|\*/)", text):
        if piece in ("/*", "*/"):
            in_comment = piece == "/*"
        elif not in_comment:
            kept.append(piece)
    return " ".join(kept), in_comment
