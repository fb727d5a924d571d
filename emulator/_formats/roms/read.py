"""Choosing the reader for a ROM file, and reading Verilog's own format."""

import re
from dataclasses import replace
from pathlib import Path

from emulator._base.errors import InputError
from emulator._formats.roms import hexwords, questa
from emulator._formats.roms.coe import read_coe
from emulator._formats.roms.intel_hex import is_record, read_intel_hex
from emulator._formats.roms.memory import MAX_WORDS, Memory
from emulator._formats.roms.mif import read_mif
from emulator._formats.tables.headings import channel_order
from emulator._formats.text import NO_COMMENTS, Line, check_count, read_lines

ROM_SUFFIXES = (*hexwords.SUFFIXES, ".coe", ".mif", ".ihex", ".ihx", ".mcs")

_MAX_DIGITS_ONLY = 32
"""A file with more distinct words than this, and no digit from a to f, is taken as decimal."""
_COMMENT = re.compile(r"//|#|/\*|--|^\s*[;%]")


def read_rom(path: Path) -> Memory:
    """Read a ROM file of any supported format.

    The suffix alone does not identify the format. A .hex file may be Verilog's or Intel's, and a
    .mif file from Xilinx holds only binary words.
    """
    lines = read_lines(path, NO_COMMENTS)
    suffix = path.suffix.lower()
    if suffix == ".coe":
        memory = read_coe(path, lines)
    elif suffix == ".mif" and any(re.search(r"(?i)=|\bbegin\b", line.text) for line in lines):
        memory = read_mif(path, lines)
    elif any(is_record(line) for line in lines):
        return read_intel_hex(path, read_lines(path, r"#|//|--"))
    else:
        memory = _read_verilog(path)
    return with_channel_order(memory, lines)


def _read_verilog(path: Path) -> Memory:
    """Read text for $readmemh or $readmemb, or a column of decimals.

    Unless a simulator's header states the radix, it is inferred from the digits.
    """
    saved = questa.read_header(path)
    survey, words = hexwords.WordSurvey(), []
    for line, row in hexwords.hex_rows(read_lines(path, hexwords.COMMENT), saved):
        survey.add([word for word in row if not word.startswith("0x")])
        words += [(word, line) for word in row]
        check_count(len(words), "words", path, MAX_WORDS)
    radix, remarks = 16, []
    bare = {word for word, _ in words if not word.startswith("0x")}
    if saved:
        radix = saved.data_radix
        if radix not in survey.radixes:
            raise InputError(f"{path} has words that are not in base {radix}, as its header says.")
    elif 2 in survey.radixes and (survey.digits > 4 or path.suffix.lower() == ".memb"):
        radix, remarks = 2, ["its words are read as binary, since all their digits are 0 or 1"]
    elif 10 in survey.radixes and len(bare) > _MAX_DIGITS_ONLY:
        radix, remarks = 10, ["its words are read as decimal, since none has a digit from a to f"]
    elif 10 in survey.radixes and any(int(word) > 9 for word in bare):
        remarks = ["its words are read as hexadecimal, though none has a digit from a to f"]
    values = [(hexwords.word_value(word, radix), line) for word, line in words]
    return Memory.of(path, values, *remarks)


def with_channel_order(memory: Memory, lines: list[Line]) -> Memory:
    order, remarks = comment_order(lines)
    return replace(memory, remarks=(*memory.remarks, *remarks), channel_order=order)


def comment_order(lines: list[Line]) -> tuple[str, list[str]]:
    """Return the channel order that the comments give, or else "RGB", and any remark about it.

    A comment such as "// B G R" counts as the file's heading. "// BGR panel" does not.
    """
    orders: dict[str, Line] = {}
    remarks = []
    for line in lines:
        if not (mark := _COMMENT.search(line.text)):
            continue
        order, is_plain = channel_order(line.text[mark.end() :])
        if is_plain:
            orders.setdefault(order, line)
        elif order not in ("", "RGB"):
            remarks = [f"the {order} in line {line.number} is not taken as an order"]
    if len(orders) > 1:
        one, other, *_ = orders
        raise orders[other].error(f"comments give the order as both {one} and {other}. Keep one.")
    return next(iter(orders), "RGB"), remarks
