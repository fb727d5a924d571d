"""Finding EDIDs in a binary file, or in the text that a system's tools print.

Every EDID starts with the same eight bytes. The way they are written reveals the notation. Whatever
precedes them on their line, such as an address, is also dropped from the following lines.
"""

import base64
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from emulator._base.errors import InputError
from emulator._formats.text import NO_COMMENTS, check_count, read_bytes, read_lines

BLOCK = 128

_HEADER = bytes.fromhex("00ffffffffffff00")
_MAX_EDIDS = 1024
_MAX_TEXT = 1 << 14
"""The most characters that one base block may take, including addresses and comments."""
_GAP = r"""[\s,;:|"'\\-]"""
_HEX_MARK = re.compile(r"(?i)(?<![0-9a-z])0x|\\x|(?<=\b[0-9a-f]{2})h\b")  # 0xff, \xff or FFh.
_C_COMMENT = re.compile(r"/\*.{0,200}?\*/|//.*")
_BASE64 = re.compile(r"AP///////w[A-D][A-Za-z0-9+/\s]{160,400}")  # In a property list of macOS.


@dataclass(frozen=True)
class _Notation:
    """A way to print bytes: patterns for the EDID's header and for a word, and a decoder."""

    header: str
    word: str
    decode: Callable[[str], bytes]


_NOTATIONS = (
    _Notation(
        rf"00?{_GAP}*+(?:ff{_GAP}*+){{6}}0",
        r"(?:[0-9a-f]{2})++|[0-9a-f]",
        lambda word: bytes.fromhex(word.zfill(2)),
    ),
    _Notation(  # Plain hexdump and od -x print 16-bit words, low byte last.
        r"ff00 ffff ffff 00ff", r"[0-9a-f]{4}", lambda word: bytes.fromhex(word)[::-1]
    ),
    _Notation(  # PowerShell and wmic print decimals.
        rf"0{{1,3}}{_GAP}++(?:255{_GAP}++){{6}}0",
        r"25[0-5]|2[0-4][0-9]|[01]?[0-9]{1,2}",
        lambda word: bytes([int(word)]),
    ),
)


def find_edids(path: Path) -> list[bytes]:
    """Return the distinct base blocks in the file's order. They may be short or damaged."""
    data = read_bytes(path)
    if data.startswith(_HEADER):
        starts = [at for at in range(0, len(data), BLOCK) if data.startswith(_HEADER, at)]
        check_count(len(starts), "EDIDs", path, _MAX_EDIDS)
        blocks = [data[start : start + BLOCK] for start in starts]
    else:
        blocks = _from_text("\n".join(line.text for line in read_lines(path, NO_COMMENTS)), path)
    return list(dict.fromkeys(blocks))


def _from_text(text: str, path: Path) -> list[bytes]:
    if encoded := _BASE64.findall(text):
        check_count(len(encoded), "EDIDs", path, _MAX_EDIDS)
        return [_from_base64(each) for each in encoded]
    text = _HEX_MARK.sub("", _C_COMMENT.sub("", text)).lower()
    for notation in _NOTATIONS:
        starts = []
        for found in re.finditer(rf"(?<![0-9a-z.]){notation.header}", text):
            starts.append(found.start())
            check_count(len(starts), "EDIDs", path, _MAX_EDIDS)
        blocks = [
            _block(text, start, min(stop, start + _MAX_TEXT), notation)
            for start, stop in zip(starts, [*starts[1:], len(text)], strict=False)
        ]
        # A table of patches may contain the header's decimals by chance, but not a valid checksum.
        is_sure = notation is not _NOTATIONS[-1] or re.search(r"(?i)\bedid", f"{path.name} {text}")
        if blocks and (is_sure or any(map(_is_sound, blocks))):
            return blocks
    if re.search(r"\{0, 255, 255, 255(?:\.\.\.|…)", text):
        raise InputError(
            f"{path} has only the first bytes of an EDID: PowerShell shortens lists. "
            "Print the value itself, as with (Get-ItemProperty KEY).EDID."
        )
    return []


def _from_base64(text: str) -> bytes:
    digits = "".join(text.split())
    return base64.b64decode(digits + "A" * (-len(digits) % 4))[:BLOCK]


def _is_sound(block: bytes) -> bool:
    return len(block) == BLOCK and block[18] == 1 and sum(block) % 256 == 0  # 18: the version.


def _block(text: str, start: int, stop: int, notation: _Notation) -> bytes:
    first, *rest = text[start:stop].split("\n")
    margin = _margin(text[text.rfind("\n", 0, start) + 1 : start])
    block = row = _leading_bytes(first, notation)
    length, address_radix, is_squeezed = len(row), 16, False
    for line in rest:
        if line.strip() == "*":  # hexdump and od print this for rows that repeat.
            is_squeezed = True
        elif found := margin.match(line):
            address = "".join(found.groups()[:1])
            if len(block) == length and address.lstrip("0") == f"{length:o}":
                address_radix = 8
            if is_squeezed and re.fullmatch(f"[{'0123456789abcdef'[:address_radix]}]+", address):
                repeated_bytes = min(BLOCK, int(address, address_radix)) - len(block)
                block += (row * BLOCK)[: max(0, repeated_bytes)]
            # A hex dump repeats each row as characters after its bytes, so cut it to length.
            row, is_squeezed = _leading_bytes(line[found.end() :], notation)[:length], False
            block += row
        else:
            block += _leading_bytes(line, notation)
        if len(block) >= BLOCK:
            break
    return block[:BLOCK]


def _margin(before: str) -> re.Pattern[str]:
    """Build a pattern for the prefix of each line, such as an address or a log's timestamp.

    `before` is the first line's prefix. The pattern allows any numbers in place of its own.
    """
    if not re.search(r"\d", before) or len(before) > 200:
        return re.compile(NO_COMMENTS)
    parts = re.findall(r"(\b[0-9a-f]+\b)|(\S)", before)
    forms = [r"([0-9a-f]++)" if number else re.escape(mark) for number, mark in parts]
    return re.compile(r"\s*+" + r"\s*+".join(forms))


def _leading_bytes(line: str, notation: _Notation) -> bytes:
    word = rf"(?:{notation.word})(?![\w.])"
    run = re.match(rf"(?:{_GAP}|[{{<\[])*+(?:{word}{_GAP}*+)*+", line)
    return b"".join(map(notation.decode, re.findall(word, run[0] if run else "")))
