"""Helpers for messages, including an option's name as its reader would type it."""

import json
import re
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal

_LONGEST_WORD_BYTES = 60


Dialect = Literal["command", "python", "suite"]

_dialects: list[Dialect] = ["python"]
"""The last is in force. It is the process's, since readers raise errors on threads of their own."""


@contextmanager
def speaking(dialect: Dialect) -> Iterator[None]:
    _dialects.append(dialect)
    try:
        yield
    finally:
        _dialects.pop()


def option(name: str, value: str | bool | None = None) -> str:
    """`name` is Python's, such as pixel_format."""
    if _dialects[-1] == "command":
        flag = "--" + name.replace("overrides", "set").replace("_", "-")
        return f"{flag} {value}" if isinstance(value, str) else flag
    if _dialects[-1] == "suite":
        key = name.replace("overrides", "set")
        return key if value is None else f"{key} = {json.dumps(value)}"
    return name if value is None else f"{name}={value!r}"


def is_python() -> bool:
    return _dialects[-1] == "python"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Iterable[str]) -> str:
    """Names for a one-line message: "a, b and c", and only the first few of many."""
    shown = list(names)
    if len(shown) > 12:
        shown[10:] = [f"{len(shown) - 10} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def runs_text(runs: list[list[int]], most: int) -> str:
    """Runs of numbers, each given by its first and its last."""
    words = [f"{first}-{last}" if last > first else str(first) for first, last in runs[:most]]
    more = f" and {len(runs) - most} more" if len(runs) > most else ""
    return ", ".join(words) + more if runs else "none"


def file_word(text: str) -> str:
    """Part of a file's name on any system. A long text is cut, and told from others by a hash."""
    word = re.sub(r"[^\w.]+", "-", unicodedata.normalize("NFC", text)).strip("-.")
    if word and len(word.encode()) <= _LONGEST_WORD_BYTES:
        return word
    tail = word.encode()[9 - _LONGEST_WORD_BYTES :].decode(errors="ignore")
    return f"{zlib.crc32(text.encode(errors='replace')):08x}-{tail}".strip("-")
