"""Finding a gamma table among the arrays of a source file."""

import numpy as np

from emulator._base.errors import InputError, inform
from emulator._base.wording import listed
from emulator._formats.luts.codes import is_curves, knot_counts
from emulator._formats.roms.memory import Memory
from emulator._formats.roms.read import comment_order, with_channel_order
from emulator._formats.tables.c_arrays import CArray, only_array
from emulator._formats.tables.headings import read_headings
from emulator._formats.tables.table import Table
from emulator._formats.text import Line


def lut_in_arrays(arrays: list[CArray], lines: list[Line], entries: int) -> Memory | Table:
    """Return a flat array of codes as the words of a ROM, and any other array as a table.

    `lines` are the whole file's, since a comment may give the order of the channels.
    """
    if table := _array_for_each_channel(arrays):
        return table
    sizes = [channels * count for count in (entries, *knot_counts(entries)) for channels in (1, 3)]
    array = only_array(arrays, lambda each: each.values.size in sizes, "the table")
    path, values = lines[0].path, array.values.squeeze()
    if values.ndim > 2:
        raise InputError(f"{path}: {array.label} has three dimensions; a gamma table has two.")
    if values.ndim == 2:
        if len(values) == 3 and values.shape[1] > 4:
            order = np.arange(values.size).reshape(values.shape).T.ravel()
            array = CArray(array.name, values.T, [array.lines[index] for index in order])
        else:
            array = array.reshaped(*values.shape)
    elif (values % 1 == 0).all() and values.min() >= 0 and values.max() > 2:
        words = list(zip(map(int, values.flat), array.lines, strict=True))
        return with_channel_order(Memory.of(path, words), lines)
    elif values.size % 3 == 0 and not is_curves(values.reshape(-1, 1)):
        raise InputError(
            f"{path}: {array.label} is not one curve. For three channels of fractions, declare it "
            f"as [{values.size // 3}][3] or [3][{values.size // 3}]."
        )
    else:
        return array.reshaped(-1).as_table([])
    channels, remarks = comment_order(lines)
    for remark in remarks:
        inform(f"{path}: {remark}.")
    width = array.values.shape[1]
    return array.as_table([""] * (width - 3) + list(channels) if width in (3, 4) else [])


def _array_for_each_channel(arrays: list[CArray]) -> Table | None:
    """Combine three arrays with names such as gamma_r, gamma_g and gamma_b into one table."""
    headings = read_headings([array.name for array in arrays])
    channels = [heading.channel for heading in headings]
    if sorted(filter(None, channels)) != sorted("RGB"):
        return None
    own = [arrays[channels.index(name)] for name in "RGB"]
    path, labels = own[0].lines[0].path, listed(array.label for array in own)
    if any(array.values.shape != (own[0].values.size,) for array in own):
        raise InputError(f"{path}: {labels} must be flat arrays of one length.")
    if others := [array.label for array in arrays if array not in own]:
        inform(f"{path}: read {labels} as R, G, B; did not use {listed(others)}.")
    values = np.column_stack([array.values for array in own])
    lines = [line for row in zip(*(array.lines for array in own), strict=True) for line in row]
    return CArray("", values, lines).as_table(list("RGB"))
