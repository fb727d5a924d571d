"""Quartus memory initialization files (.mif)."""

import re
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

from emulator._base.errors import InputError, quoted
from emulator._formats.roms.memory import MAX_WORDS, Memory, RomWord, unsigned
from emulator._formats.text import Line, check_count

_RADIXES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}
_SETTING = re.compile(r"(DEPTH|WIDTH|ADDRESS_RADIX|DATA_RADIX) ?= ?(\w+)$")
# "A : D0 D1 ..." fills addresses from A on; "[A0..A1] : D0 D1 ..." repeats the data over a range.
_ENTRY = re.compile(r"(?:(\w+)|\[ ?(\w+) ?\.\. ?(\w+) ?\]) ?: ?(.+)")
_MAX_REWRITES = 4
"""A file may fill a range and overwrite it later.

All its writes are limited to this many times `MAX_WORDS`.
"""


def read_mif(path: Path, lines: list[Line]) -> Memory:
    statements = _statements(lines)
    settings = _settings(path, statements)
    depth, width = settings["DEPTH"], settings["WIDTH"]
    check_count(depth, "words", path, MAX_WORDS)
    content: dict[int, RomWord] = {}
    written = 0
    for text, line in statements:
        if text == "END":
            break
        addresses, values = _entry(text, line, settings)
        if addresses.stop > depth:
            raise line.error(f"address {addresses.stop - 1} is past the DEPTH of {depth}.")
        if max(values).bit_length() > width:
            raise line.error(f"{max(values)} does not fit the WIDTH of {width} bits.")
        check_count(written := written + len(addresses), "words", path, _MAX_REWRITES * MAX_WORDS)
        content.update(zip(addresses, cycle((value, line) for value in values), strict=False))
    else:
        raise InputError(f"{path} is cut short: it ends before END.")
    if (gap := next((at for at in range(depth) if at not in content), None)) is not None:
        raise InputError(f"{path} has a DEPTH of {depth}, but no word at address {gap}.")
    return Memory.of(path, [content[address] for address in range(depth)])


def _settings(path: Path, statements: Iterator[tuple[str, Line]]) -> dict[str, int]:
    """Read the settings before BEGIN. As in Quartus, a radix that is not given is HEX."""
    settings = {"ADDRESS_RADIX": 16, "DATA_RADIX": 16}
    for text, line in statements:
        if text == "BEGIN":
            break
        setting = _SETTING.search(text)
        if setting is None or text.count("=") > 1:
            raise line.error(f"{quoted(text)} is not DEPTH, WIDTH or a radix, ended by ';'.")
        name, value = setting.groups()
        if name.endswith("RADIX") and value not in _RADIXES:
            raise line.error(f"{name} must be one of {', '.join(_RADIXES)}, not {quoted(value)}.")
        settings[name] = _RADIXES[value] if name.endswith("RADIX") else unsigned(value, 10, line)
    for name in ("DEPTH", "WIDTH"):
        if name not in settings:
            raise InputError(f"{path} is not a whole .mif file: it gives no {name}.")
    return settings


def _entry(text: str, line: Line, settings: dict[str, int]) -> tuple[range, list[int]]:
    entry = _ENTRY.fullmatch(text)
    if entry is None or ":" in entry[4]:
        raise line.error(f"{quoted(text)} is not 'address : data', ended by ';'.")
    values = [unsigned(word, settings["DATA_RADIX"], line) for word in entry[4].split()]
    first = unsigned(entry[1] or entry[2], settings["ADDRESS_RADIX"], line)
    last = unsigned(entry[3], settings["ADDRESS_RADIX"], line) if entry[3] else None
    if last is not None and last < first:
        raise line.error("the range of addresses runs backwards.")
    return range(first, first + len(values) if last is None else last + 1), values


def _statements(lines: list[Line]) -> Iterator[tuple[str, Line]]:
    """Yield each statement and the line that ends it, in upper case and without comments."""
    words: list[str] = []
    in_comment = False
    for line in lines:
        for token in re.findall(r'--|//|[%;#]|[^\s%;,"#/-]+|[/-]', line.text.upper()):
            if token == "%":
                in_comment = not in_comment
            elif in_comment or token == "CONTENT":
                continue
            elif token in ("--", "//", "#"):
                break
            elif token in (";", "BEGIN", "END"):
                if words:
                    yield " ".join(words).replace("- ", "-"), line
                    words = []
                if token != ";":
                    yield token, line
            else:
                words.append(token)
                check_count(len(words), "words", line.path, MAX_WORDS + 8)
