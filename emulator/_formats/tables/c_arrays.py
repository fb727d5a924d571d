"""Tables written as source code: C arrays, and their equivalents in Verilog, Python and JSON.

Nothing is compiled. An array must hold plain numbers, and anything else is refused.
"""

import math
import re
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform, quoted
from emulator._base.wording import listed
from emulator._formats.tables.cells import cell_number
from emulator._formats.tables.table import Table
from emulator._formats.text import Line, check_count

_MAX_VALUES = 16 * limits.TABLE_ROWS
_MAX_DEPTH = 3
_MAX_DECLARATION = 300
"""How many characters before an opening brace are searched for the array's declaration."""
_NOT_CODE = re.compile(r'(?s)/\*.*?(?:\*/|\Z)|(?://|#)(?:\\\n|[^\n])*|"[^"\n]*"')
"""This matches comments, preprocessor lines and strings."""
_CONDITIONAL = re.compile(r"#[ \t]*(?:if|ifdef|ifndef|elif|else|endif|include)\b")
_DEFINE = re.compile(r"#[ \t]*define[ \t]+(\w+)[ \t(]+(\d{1,9})[uU]?[ \t)]*(?:/[/*].*)?")
_OPENING = re.compile(r"(?:=\s*(?:(?:np|numpy)\.array\(\s*)?|\A\s*)'?([{\[])")
_ATTRIBUTE = re.compile(r"\b(?:PROGMEM|__\w+)\s*(?:\(\(.*\)\))?\s*$")
_DECLARATOR = re.compile(r"(\w+)\s*((?:\[[^\[\]]*\]\s*)*)$")
_BRACKET = re.compile(r"[{}\[\]]")
_TOKEN = re.compile(r"'?[{\[]|[}\],]|[^\s{}\[\],]+")
_INTEGER = re.compile(r"(?i)([+-]?)(0x[0-9a-f]{1,16}|0b[01]{1,64}|[0-9]{1,20})[ul]{0,3}")
_FRACTION = re.compile(r"(?i)([+-]?(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=e))(?:e[+-]?[0-9]+)?)[fl]?")
_VERILOG = re.compile(r"(?i)[0-9]*'[hdob][0-9a-f_]{1,64}")
_TYPES = {
    r"unsigned\s+char|u(?:int)?8(?:_t)?": (0, 2**8 - 1),
    r"unsigned\s+short|u(?:int)?16(?:_t)?": (0, 2**16 - 1),
    r"signed\s+char|(?:s|int)8(?:_t)?": (-(2**7), 2**7 - 1),
    r"short|(?:s|int)16(?:_t)?": (-(2**15), 2**15 - 1),
    r"char": (-(2**7), 2**8 - 1),
}
"""The range of each narrow type. A compiler would wrap a value outside it."""


@dataclass(frozen=True, eq=False)
class CArray:
    name: str
    """The declared name. It is empty if the file holds only braces or brackets."""
    values: Array
    """The numbers as floats, in the shape that the braces or the declaration give."""
    lines: list[Line]
    """The line that each value stands on, in row-major order."""

    @property
    def label(self) -> str:
        """The array's name and shape for messages, such as "gamma[256][3]"."""
        return f"{self.name or 'the array'}{''.join(f'[{n}]' for n in self.values.shape)}"

    def reshaped(self, *shape: int) -> "CArray":
        return replace(self, values=self.values.reshape(shape))

    def as_table(self, headings: list[str]) -> Table:
        """Convert it to a table with one row for each value of the first index."""
        rows = self.values.reshape(len(self.values), -1)
        lines = self.lines[:: rows.shape[1]]
        cells = [(line, [*map(repr, row)]) for line, row in zip(lines, rows.tolist(), strict=True)]
        return Table.of(lines[0].path, headings, cells, [])


def arrays_in(lines: list[Line]) -> list[CArray]:
    """Return every array in a file, or none if it is not source code.

    `lines` must have been read with their comments.
    """
    if not any("{" in line.text or "[" in line.text for line in lines):
        return []
    source = _SourceText(lines)
    spans = source.initialisers()
    # A CSV may have a title such as "range = [0, 255]", but most of its numbers are elsewhere.
    inside = sum(_number_count(source.code[start:end]) for start, end in spans)
    if 2 * inside <= _number_count(source.code):
        return []
    return [source.array(start, end) for start, end in spans]


def only_array(arrays: list[CArray], fits: Callable[[CArray], bool], wanted: str) -> CArray:
    """Return the file's only array, or the only one that `fits`. `wanted` names it in messages."""
    if len(arrays) == 1:
        return arrays[0]
    path, fitting = arrays[0].lines[0].path, list(filter(fits, arrays))
    if len(fitting) != 1:
        problem = "could each be" if fitting else "do not have the size of"
        rivals = listed(array.label for array in fitting or arrays)
        raise InputError(f"{path}: {rivals} {problem} {wanted}. Keep only one array in the file.")
    others = listed(array.label for array in arrays if array is not fitting[0])
    inform(f"{path}: read {fitting[0].label} as {wanted}; did not use {others}.")
    return fitting[0]


class _SourceText:
    """A source file with its comments and strings blanked out, so that offsets stay the same."""

    def __init__(self, lines: list[Line]) -> None:
        self._lines = lines
        self._starts = list(accumulate((len(line.text) + 1 for line in lines), initial=0))
        self._conditionals: list[int] = []
        self._defines: dict[str, str] = {}
        self._count = 0
        self.code = _NOT_CODE.sub(self._blanked, "\n".join(line.text for line in lines))

    def initialisers(self) -> list[tuple[int, int]]:
        """Return the offsets of each array's outer braces. An unclosed one runs to the end."""
        spans, end = [], 0
        while opening := _OPENING.search(self.code, end):
            start, end, depth = opening.start(1), len(self.code), 0
            for bracket in _BRACKET.finditer(self.code, start):
                depth += 1 if bracket[0] in "{[" else -1
                if depth == 0:
                    end = bracket.end()
                    break
            # Without a declaration, braces are an array only if they hold the whole file.
            if "=" in opening[0] or not self.code[end:].strip("; \t\n"):
                spans.append((start, end))
        return spans

    def array(self, start: int, end: int) -> CArray:
        if places := [place for place in self._conditionals if start < place < end]:
            raise self._line(places[0]).error("the preprocessor decides what this array holds.")
        before = self.code[max(0, start - _MAX_DECLARATION) : start]
        declaration = _ATTRIBUTE.sub("", re.split(r"[;{}]", before.rpartition("=")[0])[-1])
        declarator = _DECLARATOR.search(declaration.rstrip())
        array = CArray(declarator[1] if declarator else "", *self._values(start, end))
        if declarator:
            _check_type(array, declaration[: declarator.start()])
            sizes = [self._size(size) for size in re.findall(r"\[(.*?)\]", declarator[2], re.S)]
            return _as_declared(array, sizes)
        return array

    def _values(self, start: int, end: int) -> tuple[Array, list[Line]]:
        values, lines = [], []
        counts: list[int] = []  # The items so far in each open brace.
        shape: dict[int, int] = {}  # The length at each depth.
        value_depths, previous = set(), ""
        for token in _TOKEN.finditer(self.code, start, end):
            text, line = token[0], self._line(token.start())
            if text[-1] in "{[":
                if len(counts) == _MAX_DEPTH:
                    raise line.error(f"a table has at most {_MAX_DEPTH} dimensions.")
                counts.append(0)
            elif text in "}]":
                count = counts.pop()
                if not count or shape.setdefault(len(counts), count) != count:
                    others = f" where the others have {shape[len(counts)]}" if count else ""
                    raise line.error(f"the row that ends here has {count} items{others}.")
                if counts:
                    counts[-1] += 1
            elif text == ",":
                if previous[-1] in ",{[":
                    raise line.error("a value is missing before a comma.")
            else:
                values.append(_number(text, line))
                if previous[-1] not in ",{[":
                    raise line.error(f"a comma is missing before {quoted(text)}.")
                lines.append(line)
                counts[-1] += 1
                value_depths.add(len(counts))
                self._count += 1
                check_count(self._count, "values", line.path, _MAX_VALUES)
            previous = text
        if counts:
            raise self._line(start).error("the array that starts here is cut short.")
        if len(value_depths) > 1:
            raise self._line(start).error("the array mixes rows with single numbers.")
        return np.reshape(values, [shape[depth] for depth in range(len(shape))]), lines

    def _size(self, text: str) -> int | None:
        """Evaluate a declared size such as 289, 17 * 17 or a #define. Any other gives None."""
        factors = [self._defines.get(word, word) for word in re.sub(r"[\s()]", "", text).split("*")]
        is_known = all(re.fullmatch(r"[1-9][0-9]{0,8}", factor) for factor in factors)
        return math.prod(map(int, factors)) if is_known else None

    def _line(self, place: int) -> Line:
        return self._lines[bisect_right(self._starts, place) - 1]

    def _blanked(self, found: re.Match[str]) -> str:
        """Return blanks for a match of `_NOT_CODE`, and note it if it is a #define or an #if."""
        if _CONDITIONAL.match(found[0]):
            self._conditionals.append(found.start())
        elif define := _DEFINE.fullmatch(found[0]):
            is_redefined = self._defines.get(define[1], define[2]) != define[2]
            self._defines[define[1]] = "" if is_redefined else define[2]
        return ('"' if found[0][0] == '"' else " ") * len(found[0])


def _number_count(text: str) -> int:
    """Count the numbers in `text`, except those in a name such as uint16_t or a declared size."""
    return len(re.findall(r"(?<![\w\[])[0-9]|(?<=\[)[0-9](?![0-9]*\])", text))


def _number(text: str, line: Line) -> float:
    if integer := _INTEGER.fullmatch(text):
        sign, digits = integer.groups()
        if re.fullmatch(r"0+[0-9]*", digits) and int(digits) > 7:
            raise line.error(
                f"{quoted(text)} starts with 0, which makes it octal in C. Remove the 0."
            )
        return float(int(sign + digits, 10 if digits.isdecimal() else 0))
    if fraction := _FRACTION.fullmatch(text):
        return line.to_number(fraction[1])
    if _VERILOG.fullmatch(text):
        return cell_number(text, line, frozenset())
    what = "a string" if '"' in text else quoted(text)
    raise line.error(f"{what} is not a plain number. Names and expressions are not worked out.")


def _check_type(array: CArray, type_words: str) -> None:
    for pattern, (low, high) in _TYPES.items():
        if found := re.search(rf"(?i)\b(?:{pattern})\b", type_words):
            values = array.values.ravel()
            if len(wrong := np.flatnonzero((values < low) | (values > high) | (values % 1 > 0))):
                raise array.lines[wrong[0]].error(
                    f"{values[wrong[0]]:g} does not fit the array's type, {quoted(found[0])}."
                )
            return


def _as_declared(array: CArray, sizes: list[int | None]) -> CArray:
    """Give an array its declared shape, or refuse it if the number of values does not match.

    C would pad a short array with zeros, but in a table that means that values were lost.
    """
    shape, known = array.values.shape, [size for size in sizes if size]
    if len(shape) == 1 < len(sizes):  # C lets the inner braces be left out.
        missing, remainder = divmod(shape[0], math.prod(known))
        if len(sizes) - len(known) > 1:
            return array
        if not remainder and (missing == 1 or None in sizes):
            return array.reshaped(*(size or missing for size in sizes))
    elif all(size in (None, length) for size, length in zip(sizes, shape, strict=False)):
        return array
    declared = "".join(f"[{size or ''}]" for size in sizes)
    raise array.lines[0].error(
        f"{array.name} is declared as {declared}, but holds {' by '.join(map(str, shape))} values."
    )
