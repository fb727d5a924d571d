"""Reads and writes TOML, and reads `key=value` settings, as plain dictionaries."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from emulator._base import limits
from emulator._base.errors import InputError, quoted
from emulator._base.wording import is_python, option
from emulator._formats.text import read_text

_CURLY_STRING = re.compile('(?m)^([^"\'#=\n]*= *)[\u201c\u201e]([^"\n]*)[\u201d\u201c]')
_FILE_KEY = r"^([ \t]*(?:\w+\.)?(?:\w*file|extends|glsl|python|subpixels)[ \t]*=[ \t]*)"
_FILE_NAME = re.compile(_FILE_KEY + r'"((?:\\\\|\\"|[^"\n])*)"', re.IGNORECASE | re.MULTILINE)
"""Matches a key that names a file, and its string, in which a quote may be escaped."""
_TABLE_NAME = re.compile(r'(?i)(= *)"([^"\n]*\.(?:csv|npy))"')
"""Matches the file name of a stage's table. Its key may have any name, so the suffix tells."""
_ANY_STRING = re.compile(r'()"((?:\\\\|\\"|[^"\n])*)"')
_SETS_FILE = re.compile(r"(?i)[^.]*\.(?:[\w-]*file|glsl|python|subpixels|tables\..*)")
_INDENT = re.compile("(?m)^[^\"'#\n]+")


def read_document(path: Path) -> dict[str, Any]:
    return parse_document(read_text(path, limits.PROFILE_BYTES), path)


def read_document_of_paths(path: Path) -> dict[str, Any]:
    """Read TOML in which any string may be a file name, and so may hold Windows backslashes."""
    text = read_text(path, limits.PROFILE_BYTES)
    return parse_document(_ANY_STRING.sub(_with_forward_slashes, text), path)


def parse_document(text: str, path: Path) -> dict[str, Any]:
    """Parse TOML as people type it: with curly quotes, no-break spaces, or backslashes in paths."""
    if not text.isascii():
        text = _CURLY_STRING.sub(r'\1"\2"', text)
        text = _INDENT.sub(lambda match: match[0].replace("\xa0", " ").replace("\u2212", "-"), text)
    if "\\" in text:
        text = _TABLE_NAME.sub(_with_forward_slashes, _FILE_NAME.sub(_with_forward_slashes, text))
    try:
        return lower_keys(tomllib.loads(text), path)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_hint(text, error)}") from None


def document_text(keys: dict[str, Any]) -> str:
    """Return the keys as TOML, with each list of numbers on one line."""
    import tomli_w

    def joined(match: re.Match[str]) -> str:
        return f"[{' '.join(match[1].split()).rstrip(',')}]"

    text = _FILE_NAME.sub(_with_safe_escapes, tomli_w.dumps(keys))
    return re.sub(r"\[\n((?: +[-+.\de]+,\n)+) *\]", joined, text)


def keys_from(value: Any, name: str) -> dict[str, Any]:
    """Return the keys of the option `name`, given as a dictionary or as `key=value` words."""
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return dict(value)
    words = [value] if isinstance(value, str) else value or []
    if value is None or (
        not is_python() and isinstance(words, list) and all(isinstance(w, str) for w in words)
    ):
        return parse_settings(words, option(name))
    raise InputError(
        f"{option(name)} is {quoted(value)}, but must be a dictionary of keys and values."
    )


def parse_settings(settings: Iterable[str], name: str) -> dict[str, Any]:
    """Parse `key=value` words. A value is read as TOML if it can be, and otherwise as text."""
    values = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(f"{name} takes key=value, not {quoted(setting)}.")
        try:
            is_path = _SETS_FILE.fullmatch(key) and text[0] not in "\"'"
            source = re.sub(r"(?<![\w\"'.])\.(?=\d)", "0.", text) if text[0] == "[" else text
            values[key.lower()] = text if is_path else tomllib.loads(f"value = {source}")["value"]
        except (ValueError, RecursionError):
            values[key.lower()] = text
    return values


def lower_keys(table: Mapping[Any, Any], origin: object) -> dict[str, Any]:
    """Return the table with its keys in lower case and with `_` for `-`, at every depth."""
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if not isinstance(key, str):
            raise InputError(f"{origin}: the key {quoted(key)} must be text.")
        name = key.strip().lower().replace("-", "_")
        if name in lowered:
            raise InputError(f"{origin}: {name} is given twice, in different spellings.")
        lowered[name] = lower_keys(value, origin) if isinstance(value, Mapping) else value
    return lowered


def _with_forward_slashes(match: re.Match[str]) -> str:
    """Take a backslash in a file name as a separator, so that "luts\\new.csv" has no line feed."""
    name = re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4}|\")", "/", match[2])
    return f'{match[1]}"{name}"'


def _with_safe_escapes(match: re.Match[str]) -> str:
    """Rewrite a file name with only the escapes that `_with_forward_slashes` leaves alone."""
    name = "".join(
        f"\\u{ord(letter):04x}"
        if letter in '"\\' or (letter <= "\uffff" and not letter.isprintable())
        else letter
        for letter in tomllib.loads(f'name = "{match[2]}"')["name"]
    )
    return f'{match[1]}"{name}"'


def _hint(text: str, error: Exception) -> str:
    place = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1]
    if re.search(r"= *-?\d+,\d", line):
        return " Write decimals with a point."
    return " Put words in quotes." if re.search(r"= *[A-Za-z]", line) else ""
