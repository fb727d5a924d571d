"""Deciding which columns of a gamma table are its input and its output."""

import re
from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._formats.displays.meter_columns import is_full_scale
from emulator._formats.luts.codes import knot_counts
from emulator._formats.tables.cells import PERCENT
from emulator._formats.tables.channel_labels import channel_labels
from emulator._formats.tables.headings import Role
from emulator._formats.tables.picker import ColumnPicker, names
from emulator._formats.tables.table import Column
from emulator._formats.text import Line

_INPUT_RANK: dict[Role | None, int] = {
    Role.INPUT: 4,
    Role.LEVEL: 3,
    Role.INDEX: 3,
    Role.X: 2,
    Role.CODE: 1,
    None: 0,
    Role.VALUE: -1,
    Role.Y: -1,
    Role.LUMINANCE: -1,
    Role.OUTPUT: -2,
}
"""How strongly each role suggests the input.

The column of higher rank is the input, so "code" is the input next to "value", but the output next
to "index".
"""


@dataclass(frozen=True, eq=False)
class LutColumns:
    """The input and output of a gamma table, with its rows sorted by input."""

    inputs: Array | None
    """The (rows,) inputs from 0 to 1, or None if the table has no such column."""
    outputs: Array
    """The (rows, 1 or 3) outputs, as written."""
    unit: str
    lines: list[Line]


def take_lut_columns(picker: ColumnPicker, entries: int) -> LutColumns:
    if _is_block(picker, entries):
        block = picker.take(picker.free(), "one channel, row by row")
        picker.remark(f"it holds {block.size} values")
        lines = [line for line in picker.table.lines for _ in range(block.shape[1])]
        return LutColumns(None, block.reshape(-1, 1), "", lines)
    input_in, output_in = _by_channel(picker) or _by_role(picker) or _by_position(picker)
    labels = channel_labels(picker) if len(output_in) == 1 else None
    if labels and labels.differ:
        raise picker.error(
            f"{labels.column.name} puts several channels in one column. "
            "Give R, G and B a column each."
        )
    inputs, order = None, np.arange(len(output_in[0].cells))
    if input_in:
        inputs = _take_input(picker, input_in, entries)
        order = np.argsort(inputs, kind="stable")
        inputs = inputs[order]
    else:
        picker.check_labels()
    outputs = picker.take(output_in, "R, G, B" if len(output_in) == 3 else "the output")
    if len(output_in) == 1 and output_in[0].heading.channel:
        picker.remark("it serves all three channels")
    if not input_in and outputs[0].tolist() == [0, 1, 2] and outputs[1:].max(initial=2) <= 1:
        picker.remark("the first row, 0,1,2, is taken as headings")  # pandas' default names.
        order = order[1:]
    lines = [output_in[0].lines[row] for row in order]
    return LutColumns(inputs, outputs[order], _unit(picker, output_in), lines)


def _is_block(picker: ColumnPicker, entries: int) -> bool:
    """Tell whether one channel's values run on from line to line, as in a C array."""
    columns = picker.table.columns
    is_plain = columns == picker.free() and not picker.table.has_headings
    count = len(columns) * len(columns[0].cells)
    return is_plain and len(columns) > 4 and count in (entries, *knot_counts(entries))


def _by_channel(picker: ColumnPicker) -> tuple[list[Column], list[Column]] | None:
    """Return the input columns, if any, and the output columns, where headings name R, G and B."""
    free = picker.free(*_INPUT_RANK)
    inputs = picker.channels(picker.free(Role.INPUT))
    stated = picker.channels(picker.free(Role.OUTPUT))
    rest = [column for column in free if column.heading.role not in (Role.INPUT, Role.OUTPUT)]
    plain = picker.channels(rest)
    outputs = stated or plain
    if not outputs:
        if inputs:
            raise picker.error(f"{names(inputs)} are inputs, but no R, G and B are outputs.")
        return None
    if len(outputs) == 4:
        raise picker.error(f"the gamma stage has no table for {outputs[3].name}, only R, G, B.")
    if not stated and (rivals := picker.free(Role.OUTPUT)):
        raise picker.error(f"{names(outputs + rivals)} could each be the output.")
    if stated and plain and not plain[0].heading.is_target:
        inputs = inputs or plain
    others = [column for column in free if not column.heading.channel]
    return inputs[:3] or _input_among(picker, others), outputs


def _by_role(picker: ColumnPicker) -> tuple[list[Column], list[Column]] | None:
    """Return the input and output columns, where the headings differ in `_INPUT_RANK`."""
    ranks = {column: _rank(picker, column) for column in picker.free(*_INPUT_RANK)}
    if len(set(ranks.values())) < 2 or _is_weakly_headed(picker, list(ranks)):
        return None
    lowest = min(ranks.values())
    outputs = [column for column, rank in ranks.items() if rank == lowest]
    others = [column for column in ranks if column not in outputs]
    return _input_among(picker, others), _one_or_three(picker, outputs)


def _is_weakly_headed(picker: ColumnPicker, columns: list[Column]) -> bool:
    """Tell whether the first of two columns is the input, despite a heading such as "value"."""
    if len(columns) != 2 or columns[0].heading.role is not Role.VALUE:
        return False
    first, second = columns
    if second.heading.role is Role.INPUT or picker.is_counter(second):
        return False
    return second.heading.role is None or (first.counts_rows and not second.counts_rows)


def _by_position(picker: ColumnPicker) -> tuple[list[Column], list[Column]]:
    free = picker.free(*_INPUT_RANK)
    if not 1 <= len(free) <= 4:
        raise picker.error(
            f"cannot tell what {names(picker.free())} are. A gamma table has R,G,B or one "
            "column, after an optional input; or headings that say which is which."
        )
    count = 1 if len(free) % 2 == 0 else 0
    if count and picker.table.has_headings:
        picker.remark("the headings do not tell input from output")
    return free[:count], _one_or_three(picker, free[count:])


def _one_or_three(picker: ColumnPicker, outputs: list[Column]) -> list[Column]:
    """Return three outputs as R, G and B, or pick one if they are versions of the same curve."""
    if len(outputs) == 3 and (channels := _as_channels(outputs)):
        first, second, third = channels
        if first.counts_rows and second.counts_rows and third.values.max() > 2 * len(third.cells):
            raise picker.error(f'{names([first, second])} only count the rows. Head one "in".')
        if picker.table.has_headings or first.counts_rows:
            picker.remark("no heading names the channels")
        return channels
    output = picker.only(outputs, "the output")
    if _rank(picker, output) >= 0:
        picker.check_labels()
    if _rank(picker, output) > _INPUT_RANK[Role.CODE] and output.counts_rows:
        raise picker.error(f"{output.name} only counts the rows, and no column is the output.")
    return [output]


def _as_channels(columns: list[Column]) -> list[Column]:
    """Return three columns in the order R, G, B, or none if their headings mean something else.

    Numbered headings, such as out0 to out2, give the order. Otherwise it is that of the file.
    """
    texts = [column.heading.text for column in columns]
    numbers = [re.sub(r"\D", "", text)[-1:] for text in texts]
    if len({re.sub(r"\d\W?$", "", text) for text in texts}) == 1:
        if "".join(sorted(numbers)) in ("012", "123"):
            return [columns[numbers.index(number)] for number in sorted(numbers)]
        return columns if len(set(texts)) == 1 else []
    return [] if any(column.heading.is_known for column in columns) else columns


def _rank(picker: ColumnPicker, column: Column) -> int:
    return _INPUT_RANK[Role.INDEX if picker.is_counter(column) else column.heading.role]


def _input_among(picker: ColumnPicker, columns: list[Column]) -> list[Column]:
    """Return the column most likely to be the input. A mere row counter is the last choice."""
    named = [each for each in columns if _rank(picker, each) > 0]
    columns = [each for each in named if not picker.is_counter(each)] or named or columns
    highest = max((_rank(picker, each) for each in columns), default=0)
    columns = [each for each in columns if _rank(picker, each) == highest]
    if len(columns) > 1:
        shares = [
            (each.values - each.values.min()) / (np.ptp(each.values) or 1) for each in columns
        ]
        if np.ptp(shares, axis=0).max() > 0.01:
            raise picker.error(f"{names(columns)} could each be the input. Keep only one of them.")
    return columns[:1]


def _take_input(picker: ColumnPicker, columns: list[Column], entries: int) -> Array:
    """Return the (rows,) inputs scaled to run from 0 to 1."""
    values = picker.take(columns, "the input")
    if np.ptp(values, axis=1).any():
        raise picker.error(
            f"the inputs {names(columns)} differ. This stage has one table for each channel, "
            "and cannot hold a 3D LUT."
        )
    inputs = values[:, 0]
    if np.array_equal(np.sort(inputs), np.arange(len(inputs)) + 1):
        picker.remark("the input counts from 1")
        inputs = inputs - 1
    top = inputs.max()
    spans = top == 100 if columns[0].cell_unit == PERCENT else is_full_scale(top)
    spans = spans or (top == len(inputs) - 1 and not columns[0].unit)
    if not spans and top == entries and not columns[0].unit:  # Knots end at the top code + 1.
        spans, top = True, entries - 1
    if inputs.min() != 0 or not spans or not 1 < len(inputs) == len(np.unique(inputs)):
        raise picker.error(
            f"{names(columns)} is taken as the input, and runs from {values.min():g} to "
            f"{values.max():g}; it must run from 0 to full scale and repeat no value."
        )
    return inputs / top


def _unit(picker: ColumnPicker, outputs: list[Column]) -> str:
    """Return PERCENT if the outputs are percentages, or else "".

    A heading of % is not enough, because a spreadsheet may still save 50% as 0.5.
    """
    for column in outputs:
        if column.unit not in ("", "code", PERCENT):
            raise picker.error(
                f"{column.name} is in {column.unit}, but a gamma table holds codes or fractions. "
                "A measured curve belongs in panel.curve_file."
            )
    in_percent = [
        column.cell_unit == PERCENT or (column.unit == PERCENT and column.values.max() > 1)
        for column in outputs
    ]
    if any(in_percent) and not all(in_percent):
        raise picker.error(f"only some of {names(outputs)} are in percent.")
    return PERCENT if any(in_percent) else ""
