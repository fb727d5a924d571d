"""Small helpers for messages and names."""

import re
import unicodedata
import zlib

_LONGEST_WORD_BYTES = 60


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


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
