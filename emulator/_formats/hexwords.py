"""Verilog's $readmemh text: hexadecimal words, comments and @addresses."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import quoted
from emulator._formats.text import Line

COMMENT = r"//|#"
SUFFIXES = (".hex", ".mem", ".memh", ".vmem")

_SEPARATORS = str.maketrans(',;"', "   ", "_")
_WORD = re.compile(r"(?:0[xX]|[0-9]*'[hH])?([0-9a-fA-F]{1,16})")


def hex_rows(lines: Iterable[Line]) -> Iterator[tuple[Line, list[str]]]:
    """The hexadecimal digits of the words on each line that has any."""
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
    if match := _WORD.fullmatch(word):
        return match[1]
    if re.fullmatch(r"[0-9a-fA-FxXzZ]{1,16}", word):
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
