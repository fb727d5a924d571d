"""Gamma table files of every kind."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.errors import InputError
from emulator._formats import hexwords, icc
from emulator._formats.cgats import CgatsTable, read_cgats
from emulator._formats.cube import read_cube
from emulator._formats.curve import is_full_scale
from emulator._formats.delimited import Table, read_table
from emulator._formats.text import Line, check_row_count, read_lines

_LARGEST_FRACTION = 2.0
"""Fractions may overshoot 1 and are clipped. Past this they are more likely scaled codes."""


@dataclass(frozen=True, eq=False)
class Fractions:
    """Curves from 0..1 to 0..1, to be interpolated."""

    inputs: Array
    outputs: Array

    @classmethod
    def of(cls, outputs: Array, inputs: Array | None = None) -> "Fractions":
        inputs = np.linspace(0, 1, len(outputs)) if inputs is None else inputs
        return cls(np.tile(inputs[:, np.newaxis], 3), with_channels(outputs, 3, axis=1))

    def at(self, positions: Array) -> Array:
        """The curves at (count, 3) positions, clipped to 0..1."""
        curves = zip(positions.T, self.inputs.T, self.outputs.T, strict=True)
        return np.clip(np.column_stack([np.interp(*curve) for curve in curves]), 0, 1)


def read_lut(path: Path, entries: int, bits: int) -> Array | Fractions:
    """Either (entries, 3) codes of `bits` bits, to be used as they are, or fractional curves."""
    suffix = path.suffix.lower()
    if suffix == ".cube":
        return Fractions(*read_cube(path))
    if suffix == ".cal":
        return calibration_curves(read_cgats(path)[0])
    if suffix in icc.SUFFIXES:
        return Fractions.of(icc.IccProfile(path).video_card_table())
    if suffix in hexwords.SUFFIXES:
        return _from_hex(path, entries, bits)
    return _from_table(read_table(path), entries, bits)


def calibration_curves(table: CgatsTable) -> Fractions:
    values = table.columns("RGB_I", "RGB_R", "RGB_G", "RGB_B")
    values = values[np.argsort(values[:, 0], kind="stable")]
    if len(values) < 2 or np.abs(values).max() > _LARGEST_FRACTION:
        raise InputError(f"{table.path}: calibration curves need two or more rows, from 0 to 1.")
    return Fractions.of(values[:, 1:], values[:, 0])


def _from_hex(path: Path, entries: int, bits: int) -> Array:
    rows = list(hexwords.hex_rows(read_lines(path, hexwords.COMMENT)))
    check_row_count(len(rows), path)
    words = np.array([int(word, 16) for _, row in rows for word in row], np.uint64)
    lines = [line for line, row in rows for _ in row]
    if len(rows) == entries and all(len(row) == 3 for _, row in rows):
        return _checked_codes(words.reshape(-1, 3), lines[::3], bits)
    if len(words) != entries:
        raise InputError(
            f"{path} has {len(words)} words on {len(rows)} lines. The table needs {entries} words "
            f"(one channel, or R, G and B packed in each), or {entries} lines of R G B."
        )
    if words.max() >> np.uint64(2 * bits):
        return _checked_codes(hexwords.unpacked(words, 3, bits), lines, bits)
    return _checked_codes(words[:, np.newaxis], lines, bits)


def _from_table(table: Table, entries: int, bits: int) -> Array | Fractions:
    width = table.values.shape[1]
    if width > 4:
        raise table.lines[0].error(
            f"it has {width} values; a gamma table has R,G,B or one column, "
            "with an optional input column."
        )
    columns = table.channel_columns()[:3] or list(range(1 - width % 2, width))
    inputs, order = None, np.arange(len(table.values))
    if others := [column for column in range(width) if column not in columns]:
        order = np.argsort(table.values[:, others[0]], kind="stable")
        inputs = table.values[order, others[0]]
        spans = inputs[0] == 0 and (is_full_scale(inputs[-1]) or inputs[-1] == len(inputs) - 1)
        if not spans or len(inputs) < 2 or (np.diff(inputs) <= 0).any():
            raise InputError(
                f"{table.path} has {width} columns, so one is taken as the input; "
                "it must run from 0 to full scale and repeat no value."
            )
        inputs = inputs / inputs[-1]
    values, lines = table.values[order][:, columns], [table.lines[row] for row in order]
    whole = (values == np.floor(values)).all()
    if values.max() <= _LARGEST_FRACTION and not (whole and len(values) == entries):
        if len(values) < 2:
            raise InputError(f"{table.path} has one row; a curve needs at least two.")
        return Fractions.of(values, inputs)
    if len(values) != entries and whole:
        raise InputError(
            f"{table.path} has {len(values)} rows of codes, but the input has {entries} levels "
            "and needs one row for each."
        )
    return _checked_codes(values, lines, bits)


def _checked_codes(values: Array, lines: list[Line], bits: int) -> Array:
    wrong = np.argwhere((values < 0) | (values >= 2**bits) | (values != np.floor(values)))
    if len(wrong):
        row, column = wrong[0]
        raise lines[row].error(
            f"{values[row, column]:g} is not a {bits}-bit code. A gamma table holds whole codes "
            f"from 0 to {2**bits - 1} (see gamma.bits), or only fractions from 0 to 1."
        )
    return with_channels(values.astype(np.int64), 3, axis=1)
