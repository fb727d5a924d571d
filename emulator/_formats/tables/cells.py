"""Parsing one cell of a table: its number, in any common notation, and its unit."""

import re
from collections.abc import Iterable

from emulator._base.errors import quoted
from emulator._formats.text import Line, is_number

PERCENT, NITS, FOOT_LAMBERTS = "%", "cd/m2", "fL"

_UNITS = {
    PERCENT: r"%|percent|pct|ire",
    NITS: r"cd ?/ ?(?:m\^?[2²\ufffd]?|㎡)|cd[ ·_]?m\^?-?2|nits?|nt",
    FOOT_LAMBERTS: r"fl|ft-?l",
    "code": r"lsb|dn|codes?|counts?",
    "us": r"[uµμ\ufffd]s",
    **{unit: unit for unit in ("K", "V", "mV", "ns", "ms", "s", "Hz", "lx")},
}
_ANY_UNIT = "|".join(_UNITS.values())
_WITH_UNIT = re.compile(rf"(?i)(.*[0-9]) ?({_ANY_UNIT})")
_UNIT_IN_TEXT = re.compile(rf"(?i)(?<![a-z])(?:{_ANY_UNIT})(?![a-z])|%")
# A number with thousands separators, and perhaps decimals after another mark: 1,023.5 or 1'023.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([,. '])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
# C's 0x3ff and 0b11, Verilog's 10'h3ff, 'd12 and 'b1_0, and a data sheet's 3FFh.
_LITERAL = re.compile(r"(?i)(?:0([xb])|[0-9]*'s?([hdob]))([0-9a-f_]{1,64})|([0-9a-f]{2,16})h")
_RADIXES = {"x": 16, "h": 16, "d": 10, "o": 8, "b": 2}
_BARE_HEX = re.compile(r"[0-9a-fA-F]{1,16}")
_PLAIN = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]+)?")


def are_plain(cells: Iterable[str]) -> bool:
    """Tell whether all cells are like 12 or -0.5. Most are, and those are much quicker to read."""
    return all(map(_PLAIN.fullmatch, cells))


def trimmed(cell: str) -> str:
    """Strip padding, quotes, an array's braces, and the = and ' that make Excel keep text."""
    cell = cell.strip(' \t"={}:')
    is_quoted = cell.startswith("'") and not _LITERAL.fullmatch(cell)
    return cell.strip("' ") if is_quoted else cell


def unmerged(cells: list[str]) -> list[str]:
    """Fill each empty cell from the one before it, because a merged cell is saved only once."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def unit_named(text: str) -> str:
    """Return our name for the unit that `text` spells, or "" if it is no unit."""
    return next((unit for unit, form in _UNITS.items() if re.fullmatch(form, text, re.I)), "")


def unit_within(heading: str) -> str:
    """Return the unit of luminance or percent that a heading mentions, or ""."""
    units = map(unit_named, _UNIT_IN_TEXT.findall(heading))
    return next((unit for unit in units if unit in (PERCENT, NITS, FOOT_LAMBERTS)), "")


def split_unit(cell: str) -> tuple[str, str]:
    """Split a cell into its number and its unit: "12 nits" gives ("12", "cd/m2")."""
    if not is_number(cell) and not _LITERAL.fullmatch(cell):
        found = _WITH_UNIT.fullmatch(cell)
        if found:
            return found[1], unit_named(found[2])
    return cell, ""


def looks_numeric(cell: str) -> bool:
    """Tell whether a cell is meant as a number, even if it later proves unreadable."""
    if is_number(cell):
        return True
    text = split_unit(cell)[0]
    return bool(
        is_number(text)
        or _GROUPED.fullmatch(text)
        or _LITERAL.fullmatch(text)
        or (_BARE_HEX.fullmatch(text) and text[0].isdigit())
    )


def decimal_marks(cells: Iterable[str]) -> frozenset[str]:
    """Return which of "." and "," these cells unambiguously use as a decimal mark."""
    found = set()
    for cell in cells:
        mark = "," if cell.rfind(",") > cell.rfind(".") else "."
        if mark in found or mark not in cell:
            continue
        text = split_unit(cell)[0]
        grouped = _GROUPED.fullmatch(text)
        if grouped[1] != mark if grouped else is_number(text):
            found.add(mark)
    return frozenset(found)


def cell_number(text: str, line: Line, marks: frozenset[str], radix: int = 10) -> float:
    """Parse a cell whose unit has been removed.

    `marks` are the file's decimal marks, which decide whether "1,023" means 1023 or 1.023.
    """
    if radix != 10 and _BARE_HEX.fullmatch(text):
        return _whole(text, radix, text, line)
    if literal := _LITERAL.fullmatch(text):
        stated = _RADIXES[(literal[1] or literal[2] or "h").lower()]
        return _whole(literal[3] or literal[4], stated, text, line)
    if not text:
        raise line.error("a value is missing.")
    if not is_number(text) and _BARE_HEX.fullmatch(text):
        raise line.error(
            f"{quoted(text)} is not a decimal number. "
            'For hexadecimal, write 0x before each value, or "hex" in the heading.'
        )
    return line.to_number(_ungrouped(text, marks, line))


def _whole(digits: str, radix: int, text: str, line: Line) -> float:
    try:
        return float(int(digits.replace("_", ""), radix))
    except ValueError:
        raise line.error(f"{quoted(text)} is not a number in base {radix}.") from None


def _ungrouped(text: str, marks: frozenset[str], line: Line) -> str:
    """Remove thousands separators, and refuse a comma that could also be a decimal mark."""
    grouped = _GROUPED.fullmatch(text)
    if grouped is None or grouped[1] in marks or (grouped[1] == "." and not marks):
        return text
    if grouped[1] == "," and not marks:
        raise line.error(
            f"the comma in {quoted(text)} could mark thousands or decimals. "
            "Save the file without thousands separators, or with decimal points."
        )
    return text.replace(grouped[1], "")


def is_whole_number(cell: str) -> bool:
    """Tell whether a cell is an unsigned whole number, written as 64, 64.0 or 6.4E+01."""
    return bool(re.fullmatch(r"\d+\.?\d*(?:[eE]\+?\d+)?", cell)) and float(cell).is_integer()
