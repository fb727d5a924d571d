"""Helpers for wording messages and file names."""

import json
import re
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal

_LONGEST_WORD_BYTES = 60


Dialect = Literal["command", "python", "suite"]
"""How the user gave the options: on the command line, in Python, or in a suite's file."""

_dialects: list[Dialect] = ["python"]
"""A stack, whose last dialect is in force.

It is shared by all threads, because readers raise errors on threads of their own.
"""


@contextmanager
def speaking(dialect: Dialect) -> Iterator[None]:
    """Within this block, messages spell options in `dialect`."""
    _dialects.append(dialect)
    try:
        yield
    finally:
        _dialects.pop()


def option(name: str, value: str | int | None = None) -> str:
    """Spell an option, and its value if one is given, as the user would type it.

    `name` is the Python name. For example, "pixel_format" becomes "--pixel-format" in a command.
    """
    if _dialects[-1] == "command":
        flag = "--" + name.replace("overrides", "set").replace("_", "-")
        return flag if value is None or isinstance(value, bool) else f"{flag} {value}"
    if _dialects[-1] == "suite":
        key = name.replace("overrides", "set")
        return key if value is None else f"{key} = {json.dumps(value)}"
    return name if value is None else f"{name}={value!r}"


def is_python() -> bool:
    return _dialects[-1] == "python"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Iterable[str]) -> str:
    """Join names as "a, b and c". Of a long list, only the first ten are shown."""
    shown = list(names)
    if len(shown) > 12:
        shown[10:] = [f"{len(shown) - 10} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def runs_text(runs: list[list[int]], most: int) -> str:
    """Format ranges of numbers, showing at most `most`: [[1, 3], [7, 7]] gives "1-3, 7"."""
    words = [f"{first}-{last}" if last > first else str(first) for first, last in runs[:most]]
    more = f" and {len(runs) - most} more" if len(runs) > most else ""
    return ", ".join(words) + more if runs else "none"


def file_word(text: str) -> str:
    """Turn any text into part of a file name that is valid on every system.

    Of a long text only the end is kept, after a hash that keeps different texts apart.
    """
    word = re.sub(r"[^\w.]+", "-", unicodedata.normalize("NFC", text)).strip("-.")
    if word and len(word.encode()) <= _LONGEST_WORD_BYTES:
        return word
    tail = word.encode()[9 - _LONGEST_WORD_BYTES :].decode(errors="ignore")
    return f"{zlib.crc32(text.encode(errors='replace')):08x}-{tail}".strip("-")
