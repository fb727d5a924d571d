"""Checks the tables that a script gives as arrays, and converts them as the file readers would."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array, with_channels
from emulator._base.errors import InputError, inform
from emulator._colour.curves import Fractions
from emulator._formats.displays.curve import read_curve
from emulator._formats.displays.windows import (
    checked_gain_curve,
    checked_tone_curve,
    read_gain_curve,
    read_tone_curve,
)
from emulator._formats.luts.codes import knot_counts, shortfall
from emulator._formats.luts.cube import read_cube_3d
from emulator._formats.luts.read import read_lut
from emulator._formats.tables.frc_table import checked_frc_table
from emulator._formats.tables.grid import (
    checked_integer_table,
    read_integer_table,
    read_overdrive_table,
)
from emulator._formats.tables.panel_map import checked_map, read_map
from emulator._stages.custom.twin import read_python
from emulator._stages.frc.patterns import warn_if_unsound
from emulator._stages.frc.stage import read_checked_table

_NAME = "the array"


def _lut(values: Array, entries: int, bits: int) -> Array | Fractions:
    """Convert a 1D look-up table. Floats that are all at most 1 are fractions, and not codes."""
    table = values.reshape(-1, 1) if values.ndim == 1 else values
    if table.ndim != 2 or table.shape[1] not in (1, 3) or len(table) < 2:
        raise _misshapen(values, "(entries,) or (entries, 3)")
    if table.dtype.kind == "f" and table.max() <= 1 + 1e-6:
        return Fractions.of(table.astype(float))
    if len(table) not in (entries, *knot_counts(entries)):
        raise _misshapen(values, f"{entries} rows of codes, or 2^k + 1 knots")
    _check_codes(table[:-1], bits, 0)
    _check_codes(table[-1:], bits, len(table) != entries)
    if remark := shortfall(codes := table.astype(np.int64), bits):
        inform(f"{_NAME}: {remark}.")
    return with_channels(codes, 3, axis=1)


def _cube(values: Array) -> Array:
    side = len(values) if values.ndim else 0
    if values.shape != (side, side, side, 3) or not 2 <= side <= limits.CUBE_SIDE:
        raise _misshapen(
            values, f"(red, green, blue, 3), with 2 to {limits.CUBE_SIDE} nodes a side"
        )
    if values.max() > 2:
        raise InputError(f"{_NAME} holds {values.max():g}; a cube holds fractions from 0 to 1.")
    return values.astype(float).transpose(2, 1, 0, 3)


def _overdrive(values: Array, bits: int) -> Array:
    if values.shape not in [(side, side) for side in knot_counts(2**bits)]:
        raise _misshapen(values, "(previous, target), with 2^k + 1 codes a side")
    _check_codes(values, bits, 1)
    return values.astype(np.int64)


def _frc(values: Array) -> Array:
    warn_if_unsound(raised := checked_frc_table(values, _NAME), _NAME)
    return raised


def _curve(values: Array) -> Array:
    light = values.reshape(-1, 1).astype(float) if values.ndim == 1 else values.astype(float)
    if light.ndim != 2 or light.shape[1] not in (1, 3, 4) or len(light) < 2:
        raise _misshapen(values, "(drives,), (drives, 3) or (drives, 4), at evenly spaced drives")
    if (np.diff(light, axis=0) < 0).any() or (light[-1] <= light[0]).any():
        raise InputError(f"{_NAME} must rise from no drive to full drive.")
    rising = (light - light[0]) / (light[-1] - light[0])
    return np.column_stack([np.linspace(0, 1, len(light)), rising])


def _check_codes(values: Array, bits: int, beyond_top: int) -> None:
    """Refuse values that are not codes of this depth. They may pass the top by `beyond_top`."""
    numbers = values.astype(float)
    if len(wrong := numbers[(numbers < 0) | (numbers >= 2**bits + beyond_top) | (numbers % 1 > 0)]):
        raise InputError(f"{_NAME} holds {wrong[0]:g}, which is not a {bits}-bit code.")


def _misshapen(values: Array, wanted: str) -> InputError:
    return InputError(f"{_NAME} has the shape {values.shape}, but needs {wanted}.")


SUPPLIED_READERS: dict[Callable[..., Any], Callable[..., Any]] = {
    read_lut: _lut,
    read_cube_3d: _cube,
    read_overdrive_table: _overdrive,
    read_checked_table: _frc,
    read_curve: _curve,
    read_integer_table: lambda values: checked_integer_table(values, _NAME),
    read_map: partial(checked_map, name=_NAME),
    read_gain_curve: partial(checked_gain_curve, name=_NAME),
    read_tone_curve: lambda values, _: checked_tone_curve(values, _NAME),
    read_python: lambda function: function,
}
"""For each reader of files, the function that takes an array in the file's place."""
