"""Reading a one-dimensional look-up table for each channel, from any supported kind of file."""

from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._colour.curves import Fractions
from emulator._formats.displays import icc
from emulator._formats.displays.cgats import LARGEST_FRACTION, calibration_curves, read_cgats
from emulator._formats.luts.arrays import lut_in_arrays
from emulator._formats.luts.codes import (
    checked_codes,
    knot_counts,
    knots_remark,
    rom_codes,
    shortfall,
)
from emulator._formats.luts.columns import take_lut_columns
from emulator._formats.luts.cube import read_cube
from emulator._formats.roms.memory import Memory
from emulator._formats.roms.read import ROM_SUFFIXES, read_rom
from emulator._formats.tables.c_arrays import arrays_in
from emulator._formats.tables.cells import PERCENT
from emulator._formats.tables.delimited import table_in
from emulator._formats.tables.picker import ColumnPicker
from emulator._formats.text import NO_COMMENTS, read_lines


def read_lut(path: Path, entries: int, bits: int) -> Array | Fractions:
    """Read a table for an input with `entries` levels and an output of `bits` bits.

    The result is (entries, 3) codes, or (2^k + 1, 3) codes at evenly spaced knots, or `Fractions`.
    """
    suffix = path.suffix.lower()
    if suffix == ".cube":
        return Fractions(*read_cube(path))
    if suffix == ".cal":
        return calibration_curves(read_cgats(path)[0])
    if suffix in icc.SUFFIXES:
        return Fractions.of(icc.IccProfile(path).video_card_table())
    if suffix in ROM_SUFFIXES:
        return rom_codes(read_rom(path), entries, bits)
    lines = read_lines(path, NO_COMMENTS)
    arrays = arrays_in(lines)
    content = lut_in_arrays(arrays, lines, entries) if arrays else table_in(lines, path)
    if isinstance(content, Memory):
        return rom_codes(content, entries, bits)
    picker = ColumnPicker(content)
    lut = _from_table(picker, entries, bits)
    picker.report()
    return lut


def _from_table(picker: ColumnPicker, entries: int, bits: int) -> Array | Fractions:
    table = take_lut_columns(picker, entries)
    values, inputs = table.outputs, table.inputs
    is_whole = (values == np.floor(values)).all()
    if table.unit == PERCENT:
        if values.max() > 100 * LARGEST_FRACTION:
            raise picker.error(f"an output of {values.max():g}% is far past full scale.")
        picker.remark("the output is in percent of full scale")
        values = values / 100
    elif values.max() > LARGEST_FRACTION or (is_whole and len(values) == entries):
        if len(values) not in (entries, *knot_counts(entries)) and is_whole:
            raise InputError(
                f"{picker.path} has {len(values)} rows of codes, but the input has {entries} "
                "levels and needs one row for each, or 2^k + 1 evenly spaced knots."
            )
        are_knots = len(values) != entries
        codes = checked_codes(values, table.lines, bits, are_knots)
        places = np.linspace(0, 1, len(values))
        if inputs is not None and np.abs(inputs - places).max() * (entries - 1) > 1 + 1e-9:
            raise picker.error("a table of codes needs evenly spaced inputs.")
        if are_knots:
            picker.remark(knots_remark(len(codes), entries))
        if remark := shortfall(codes, bits):
            picker.remark(remark)
        return codes
    if len(values) < 2:
        raise InputError(f"{picker.path} has one row; a curve needs at least two.")
    return Fractions.of(values, inputs)
