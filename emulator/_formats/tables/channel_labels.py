"""Finding a column that names each row's colour, such as W, R, G and B in a meter's log."""

import re
from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import quoted
from emulator._formats.tables.cells import unmerged
from emulator._formats.tables.headings import CHANNEL_WORDS
from emulator._formats.tables.picker import ColumnPicker, names
from emulator._formats.tables.table import Column

_WORDS = {
    "R": CHANNEL_WORDS["R"],
    "G": CHANNEL_WORDS["G"],
    "B": CHANNEL_WORDS["B"],
    "RGB": f"{CHANNEL_WORDS['W']} rgb all gray grey grayscale greyscale neutral grau gris 灰",
    "GB": "c cyan gb",
    "RB": "m magenta rb",
    "RG": "y yellow rg gelb jaune 黄",
    "": "k bk black schwarz noir negro 黑 黒",
}
"""The words for each colour, keyed by the channels that the colour lights."""
_LIT_BY = {word: lit for lit, words in _WORDS.items() for word in words.split()}
_HEADING = re.compile(r"(?i)\W*(?:ch|chan|channel|colou?r|primary|kanal|farbe|canal|通道|颜色)\W*")
_HEX_COLOUR = re.compile(r"(?i)#?[0-9a-f]{6}")
_DOUBTFUL = {"g", "b", "c", "m", "y", "gb"}
"""These words alone do not prove that labels are colours: G128 may be a grey, and B black."""


@dataclass(frozen=True, eq=False)
class ChannelLabels:
    column: Column
    lit: Array
    """Which of R, G and B each row's level applies to, as (rows, 3) booleans."""

    @property
    def differ(self) -> bool:
        """Whether the rows name more than one colour."""
        return bool((self.lit != self.lit[0]).any())


def channel_labels(picker: ColumnPicker) -> ChannelLabels | None:
    """Find the unused column that names colours. Return None if there is none, or only greys."""
    found = [labels for column in picker.unused if (labels := _labels(picker, column))]
    if any(not np.array_equal(each.lit, found[0].lit) for each in found):
        rivals = names(each.column for each in found)
        raise picker.error(f"{rivals} could each name the channel. Keep only one of them.")
    return found[0] if found else None


def _labels(picker: ColumnPicker, column: Column) -> ChannelLabels | None:
    is_headed = _HEADING.fullmatch(column.heading.text) is not None
    if column.is_numeric:
        # A constant number is the meter's own memory channel, which says nothing about the patch.
        if is_headed and len(set(column.cells)) > 1:
            raise picker.error(
                f"{column.name} holds numbers, which do not say which colour each row is of. "
                "Write W, R, G or B there, or remove the column."
            )
        return None
    cells = unmerged(column.cells) if is_headed else column.cells
    words = [_colour_word(cell) for cell in cells]
    coloured = {word for word in words if word and _LIT_BY[word] not in ("RGB", "")}
    is_mostly_colours = 2 * sum(map(bool, words)) > len(words)
    if not coloured or not (is_headed or (is_mostly_colours and coloured - _DOUBTFUL)):
        return None
    if "" in words:
        row = words.index("")
        raise column.lines[row].error(
            f"{column.name} names the channel of each row, but {quoted(cells[row])} is none. "
            "Write W, R, G, B, C, M, Y or K."
        )
    lit = [[channel in _LIT_BY[word] for channel in "RGB"] for word in words]
    return ChannelLabels(column, np.array(lit))


def _colour_word(cell: str) -> str:
    """Return the word for a colour in a label such as "R", "Red 50%" or "ramp_r", or ""."""
    if _HEX_COLOUR.fullmatch(cell):
        return ""
    words = [word for word in re.findall(r"(?:[^\W\d_]|\ufffd)+", cell.lower()) if word in _LIT_BY]
    return words[0] if len({_LIT_BY[word] for word in words}) == 1 else ""
