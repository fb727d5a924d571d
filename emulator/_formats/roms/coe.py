"""Xilinx coefficient files (.coe): "keyword = value;", with comments after any semicolon."""

import re
from pathlib import Path

from emulator._base.errors import InputError, quoted
from emulator._formats.roms.memory import MAX_WORDS, Memory, RomWord, unsigned
from emulator._formats.text import Line, check_count

_RADIX = ("memory_initialization_radix", "radix")
_VECTOR = ("memory_initialization_vector", "coefdata")
_KEYWORD = re.compile(r"\s*(\w+)\s*=")


def read_coe(path: Path, lines: list[Line]) -> Memory:
    statements = _statements(path, lines)
    radix_words, vector = (
        next((statements[name] for name in names if name in statements), None)
        for names in (_RADIX, _VECTOR)
    )
    if not radix_words or not vector:
        missing = _VECTOR if radix_words else _RADIX
        raise InputError(f"{path} is not a whole .coe file: it gives no {missing[0]}.")
    radix, line = radix_words[0]
    if len(radix_words) > 1 or radix not in ("2", "8", "10", "16"):
        raise line.error(f"the radix must be 2, 8, 10 or 16, not {quoted(radix)}.")
    words: list[RomWord] = [(unsigned(word, int(radix), line), line) for word, line in vector]
    others = [name for name in statements if name not in _RADIX + _VECTOR]
    return Memory.of(path, words, *(f"did not use {quoted(name)}" for name in others[:5]))


def _statements(path: Path, lines: list[Line]) -> dict[str, list[tuple[str, Line]]]:
    """Return the words that follow each keyword, each with its line."""
    statements: dict[str, list[tuple[str, Line]]] = {}
    words: list[tuple[str, Line]] | None = None
    count = 0
    for line in lines:
        if re.match(r"\s*(?:#|//)", line.text):
            continue
        for index, piece in enumerate(line.text.replace('"', " ").split(";")):
            keyword = _KEYWORD.match(piece)
            if index > 0:
                if line.text.lstrip().startswith(";") and re.search(r"\w", line.text):
                    break  # A comment on a line of its own, which ends nothing.
                words = None
                if not keyword or keyword[1].lower() not in _RADIX + _VECTOR:
                    break
            if keyword:
                if keyword[1].lower() in statements:
                    raise line.error(f"{quoted(keyword[1])} is given twice.")
                words = statements[keyword[1].lower()] = []
                piece = piece[keyword.end() :]
            found = piece.replace(",", " ").split()
            if words is not None:
                words += [(word, line) for word in found]
                check_count(count := count + len(found), "words", path, MAX_WORDS)
            elif found and statements:
                raise line.error(f"{quoted(piece)} follows the semicolon that ends the values.")
    return statements
