"""Checking a gamma table's codes, and working out how they are laid out in the words of a ROM."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.errors import InputError, inform
from emulator._formats.roms.hexwords import unpacked
from emulator._formats.roms.memory import Memory
from emulator._formats.text import Line


@dataclass(frozen=True, eq=False)
class _WordLayout:
    """One possible way to read a ROM's words as a table."""

    codes: Array
    """The codes that this layout gives, as (entries, 1 or 3)."""
    lines: list[Line]
    remarks: list[str]
    is_stated: bool = False
    """Whether the file's own shape implies this layout. If so, the codes need not form curves."""


def knot_counts(entries: int) -> list[int]:
    """List the sizes, each 2^k + 1, that a table of evenly spaced knots can have."""
    return [2**k + 1 for k in range(entries.bit_length())]


def knots_remark(count: int, entries: int) -> str:
    return f"its {count} codes are knots, {entries // (count - 1)} apart"


def checked_codes(values: Array, lines: list[Line], bits: int, are_knots: bool) -> Array:
    """Check that (rows, 1 or 3) values are `bits`-bit codes, and return them as (rows, 3).

    The last knot may be one above the top code.
    """
    tops = np.full((len(values), 1), 2**bits - 1)
    tops[-1] += are_knots
    wrong = np.argwhere((values < 0) | (values > tops) | (values != np.floor(values)))
    if len(wrong):
        row, column = wrong[0]
        raise lines[row].error(
            f"{values[row, column]:g} is not a {bits}-bit code. The table holds whole codes "
            f"from 0 to {2**bits - 1} (see the stage's bits), or only fractions from 0 to 1."
        )
    return with_channels(values.astype(np.int64), 3, axis=1)


def shortfall(codes: Array, bits: int) -> str:
    """Return a remark if the codes seem to be meant for fewer bits, or else ""."""
    if codes.max() >= 2 ** (bits - 1):
        return ""
    return f"its codes end at {codes.max()} of {2**bits - 1} and are not scaled (see `bits`)"


def rom_codes(memory: Memory, entries: int, bits: int) -> Array:
    """Return a ROM's table as (rows, 3) codes or knots.

    If the words can be laid out in several ways, the one that gives smooth curves is chosen.
    """
    rows = _row_count(memory, entries)
    layouts = [
        _WordLayout(layout.codes, layout.lines, [*each.remarks, *layout.remarks], layout.is_stated)
        for each in _as_words(memory, rows)
        for layout in _layouts(each, rows, bits)
    ]
    if not layouts:
        raise InputError(
            f"{memory.path} has {len(memory.words)} {'bytes' if memory.is_bytes else 'words'}. "
            f"The table needs {entries} words (one channel, or R, G and B packed in each), or "
            f"{3 * entries}; or as many for 2^k + 1 knots."
        )
    layout = _likeliest(layouts, memory, bits)
    codes = checked_codes(layout.codes, layout.lines, bits, rows != entries)
    remarks = [*layout.remarks, knots_remark(rows, entries) if rows != entries else ""]
    if memory.channel_order != "RGB" and layout.codes.shape[1] == 3:
        codes = codes[:, [memory.channel_order.index(name) for name in "RGB"]]
        remarks.append(f"the order is {', '.join(memory.channel_order)}, as its comment says")
    if remarks := list(filter(None, [*remarks, shortfall(codes, bits)])):
        inform(f"{memory.path}: {'; '.join(remarks)}.")
    return codes


def _row_count(memory: Memory, entries: int) -> int:
    """Return the table's number of rows. Knots are assumed only if the words make no full table."""
    words = len(memory.words)
    if memory.is_bytes or words % entries == 0:
        return entries
    return next((count for count in knot_counts(entries) if words in (count, 3 * count)), entries)


def _likeliest(layouts: list[_WordLayout], memory: Memory, bits: int) -> _WordLayout:
    fitting = [layout for layout in layouts if layout.codes.max() <= 2**bits]
    curves = [layout for layout in fitting if is_curves(layout.codes)]
    stated = [layout for layout in fitting if layout.is_stated]
    if memory.is_bytes:  # Nothing makes one byte order likelier than the other.
        found = curves or stated
        if rivals := [each for each in found if not np.array_equal(each.codes, found[0].codes)]:
            one, other = ("; ".join(each.remarks) for each in (found[0], rivals[0]))
            raise InputError(f"{memory.path} fits two layouts: ({one}) and ({other}).")
    if curves or stated:
        return (curves or stated)[0]
    if fitting and len(memory.words) != len(layouts[0].codes):
        raise InputError(
            f"{memory.path}: cannot tell how its words are laid out: in no order do they form "
            f"curves of {bits}-bit codes. Write a line of R G B for each level."
        )
    return layouts[0]  # None fits. The caller's check then names a word that is too large.


def _as_words(memory: Memory, entries: int) -> Iterator[Memory]:
    """Yield each way to group the memory into words. Bytes state no word size or byte order."""
    if not memory.is_bytes:
        yield memory
        return
    total = len(memory.words)
    # Three or six bytes a level are three words, so that R comes first in either byte order.
    count = 3 * entries if total % (3 * entries) == 0 else entries
    if total % count == 0 and total // count <= 8:
        yield memory.joined(total // count, "big")
        if total > count:
            yield memory.joined(total // count, "little")


def _layouts(memory: Memory, entries: int, bits: int) -> Iterator[_WordLayout]:
    """Yield each layout that the number of words allows, the likeliest first."""
    words, lines = memory.words, memory.lines
    per_line = len(words) // entries if memory.line_lengths == {len(words) / entries} else 0
    if per_line in (2, 4):
        rows = words.reshape(entries, per_line)
        if np.array_equal(rows[:, 0], np.arange(entries)):
            remark = "the first word of each line is its address"
            yield _WordLayout(rows[:, 1:], lines[::per_line], [remark], is_stated=True)
    elif per_line == 3:
        yield _WordLayout(words.reshape(-1, 3), lines[::3], [], is_stated=True)
    elif len(words) == 3 * entries:
        yield _WordLayout(
            words.reshape(-1, 3), lines[::3], ["each level has three words, a channel each"]
        )
        yield _WordLayout(
            words.reshape(3, -1).T, lines, ["it holds one whole channel after another"]
        )
    elif len(words) == entries:
        yield from _packings(memory, bits)


def _packings(memory: Memory, bits: int) -> Iterator[_WordLayout]:
    """Yield the layouts that have one word for each level: one channel, or three bit fields.

    The fields may be exactly `bits` wide, padded to whole hex digits, or of another common width.
    """
    words, lines, order = memory.words, memory.lines, memory.channel_order
    top = int(words.max())
    if not top >> 2 * bits:
        yield _WordLayout(words[:, np.newaxis], lines, [], is_stated=True)
    if top >> bits:
        for width in dict.fromkeys([bits, -(-bits // 4) * 4, 16, 12, 10, 8]):
            if top >> 2 * width:
                remark = (
                    f"each word packs {', '.join(order)} in {width}-bit fields, {order[0]} highest"
                )
                yield _WordLayout(unpacked(words, 3, width), lines, [remark], width >= bits)


def is_curves(codes: Array) -> bool:
    """Tell whether each column runs mostly one way. Wrongly split bit fields give a sawtooth."""
    values = codes.astype(np.float64)
    travel = np.abs(np.diff(values, axis=0)).sum(axis=0)
    return bool((travel <= 1.5 * np.ptp(values, axis=0)).all())
