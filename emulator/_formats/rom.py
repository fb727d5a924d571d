"""The files that initialise a ROM: which reader each needs, and Verilog's own."""

import re
from dataclasses import replace
from pathlib import Path

from emulator._formats import hexwords
from emulator._formats.coe import read_coe
from emulator._formats.intel_hex import is_record, read_intel_hex
from emulator._formats.memory import MAX_WORDS, Memory
from emulator._formats.mif import read_mif
from emulator._formats.text import NO_COMMENTS, Line, check_count, read_lines

SUFFIXES = (*hexwords.SUFFIXES, ".coe", ".mif", ".ihex", ".ihx", ".mcs")

_MAX_DIGITS_ONLY = 32
"""More distinct hexadecimal codes than this would not all do without a to f."""
_COMMENT = re.compile(r"//|#|/\*|--|^\s*[;%]")
# The three channels and nothing between them: BGR, {B, G, R} or "blue green red".
_CHANNELS = re.compile(r"\b" + r"[ \t,;/|]*".join([r"(red|green|blue|[rgb])"] * 3) + r"\b")


def read_rom(path: Path) -> Memory:
    """The content picks the reader: .hex is Verilog's or Intel's, and Xilinx's .mif only bits."""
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
    return replace(memory, channel_order=_channel_order(lines))


def _read_verilog(path: Path) -> Memory:
    """Text for $readmemh or $readmemb, or a column of decimals. Nothing states which."""
    survey, words = hexwords.WordSurvey(), []
    for line, row in hexwords.hex_rows(read_lines(path, hexwords.COMMENT)):
        survey.add([word for word in row if not word.startswith("0x")])
        words += [(word, line) for word in row]
        check_count(len(words), "words", path, MAX_WORDS)
    radix, remarks = 16, []
    bare = {word for word, _ in words if not word.startswith("0x")}
    if 2 in survey.radixes and (survey.digits > 4 or path.suffix.lower() == ".memb"):
        radix, remarks = 2, ["its words are read as binary, since all their digits are 0 or 1"]
    elif 10 in survey.radixes and len(bare) > _MAX_DIGITS_ONLY:
        radix, remarks = 10, ["its words are read as decimal, since none has a digit from a to f"]
    elif 10 in survey.radixes and any(int(word) > 9 for word in bare):
        remarks = ["its words are read as hexadecimal, though none has a digit from a to f"]
    values = [(hexwords.word_value(word, radix), line) for word, line in words]
    return Memory.of(path, values, *remarks)


def _channel_order(lines: list[Line]) -> str:
    """The order that a comment gives as a heading, such as "// B G R"."""
    orders: dict[str, Line] = {}
    for line in lines:
        comment = "".join(_COMMENT.split(line.text, maxsplit=1)[1:])
        for found in _CHANNELS.findall(comment[:200].lower()):
            order = "".join(name[0] for name in found).upper()
            if len(set(order)) == 3:
                orders.setdefault(order, line)
    if len(orders) > 1:
        one, other, *_ = orders
        raise orders[other].error(f"comments give the order as both {one} and {other}. Keep one.")
    return next(iter(orders), "RGB")
