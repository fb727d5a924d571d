"""The reader that all text files go through. It handles encodings, line ends and comments."""

import codecs
import io
import math
import re
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from emulator._base import limits
from emulator._base.errors import InputError, quoted, warn
from emulator._files.guard import note_input
from emulator._formats.binary import open_binary, refuse_lfs_pointer

NO_COMMENTS = r"(?!)"
"""A pattern that never matches. Pass it as `comments` to keep every line whole."""

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))
_LOOKALIKES = str.maketrans("\xa0\u202f\u2009\u3000\u2212\u2013\u201c\u201d", '    --""')
_LOOKALIKES |= {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # East Asian full-width ASCII.
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_LONGEST_LINE = 1 << 20


@dataclass(frozen=True, slots=True)
class Line:
    """A line of text that knows its file and number, so that an error can point to it."""

    path: Path
    number: int
    text: str

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {problem}")

    def to_number(self, word: str) -> float:
        """Parse `word` as a finite number. It may be quoted, and may have a decimal comma."""
        word = word.strip("\"' ")
        if is_number(word) and math.isfinite(value := float(word.replace(",", "."))):
            return value
        raise self.error(f"{quoted(word)} is not a finite number.")


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def read_bytes(path: Path, limit: int = limits.TABLE_FILE_BYTES) -> bytes:
    """Read a whole input of at most `limit` bytes, and register it with the guard."""
    note_input(path)
    with open_binary(path) as file:
        data = b"" if (too_large := path.stat().st_size > limit) else file.read(limit + 1)
    if too_large or len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit >> 20} MiB for such a file.")
    if not data:
        raise InputError(f"{path} is empty.")
    refuse_lfs_pointer(data, path)
    return data


def read_text(path: Path, limit: int) -> str:
    """Read a whole file as text with Unix line ends. Use it where the words matter too."""
    data = read_bytes(path, limit)
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
        if "\0" not in text:
            warn(f"{path} is not UTF-8 and was read as Windows-1252; check its accented letters.")
    if "\0" in text:
        raise InputError(f"{path} is not a text file.")
    return re.sub(r"\r+\n?", "\n", text).translate(_INVISIBLE)


def read_lines(path: Path, comments: str = "#") -> list[Line]:
    """Read the lines that are not blank, trimmed, and cut where the pattern `comments` matches."""
    found = _lines(io.BytesIO(read_bytes(path)), path, comments)
    lines = list(islice(found, limits.TABLE_ROWS + 1))
    check_count(len(lines), "rows", path, limits.TABLE_ROWS)
    return lines


def stream_lines(path: Path, comments: str, limit: int | None = None) -> Generator[Line]:
    """Yield the lines that `read_lines` would, with no limit on their number.

    `limit` is the largest size of the file in bytes, if there is one.
    """
    if limit:
        yield from _lines(io.BytesIO(read_bytes(path, limit)), path, comments)
        return
    note_input(path)
    with open_binary(path) as file:
        yield from _lines(file, path, comments)


def check_count(count: int, things: str, path: Path, limit: int) -> None:
    """Refuse a file with too many `things`. Readers call this as they go, to stop early."""
    if count > limit:
        raise InputError(f"{path} has more {things} than the limit of {limit:,}.")


def split_words(line: Line) -> list[str]:
    """Split a line of a space-separated format, even if a spreadsheet has added separators."""
    text = line.text.replace('"', " ")
    words = re.sub(r";|,(?=\s|$)", " ", text).split()
    if len(words) == 1 and (text.count(",") > 1 or not is_number(words[0])):
        return [word for word in words[0].split(",") if word]
    return words


def _lines(file: BinaryIO, path: Path, comments: str) -> Iterator[Line]:
    refuse_lfs_pointer(head := file.read(4096), path)
    encoding = _encoding(head)
    file.seek(0)
    comment = re.compile(comments)
    # Numbers and keywords are ASCII in every code page, so other bytes need no decoding.
    with io.TextIOWrapper(file, encoding, errors="replace") as reader:
        pieces: Iterable[str] = iter(partial(reader.readline, _LONGEST_LINE), "")
        for number, raw in enumerate(pieces, 1):
            if "\0" in raw:
                raise InputError(f"{path} is not a text file.")
            if len(raw) == _LONGEST_LINE:
                raise Line(path, number, "").error("the line is past the limit of 1 MiB.")
            if not raw.isascii() or "\x1a" in raw:
                raw = raw.translate(_INVISIBLE).translate(_LOOKALIKES)
            mark = comments != NO_COMMENTS and comment.search(raw)
            text = (raw[: mark.start()] if mark else raw).strip(" \r\n")
            if text.strip(' \t,;"'):
                yield Line(path, number, text)


def _encoding(head: bytes) -> str:
    """Detect the encoding by its byte-order mark, or unmarked UTF-16 by its zero bytes."""
    for mark, name in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0:4096:2], head[1:4096:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"
