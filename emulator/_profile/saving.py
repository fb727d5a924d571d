"""Writes a profile that a command has made, with its tables in files beside it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from emulator._base import limits
from emulator._base.errors import InputError
from emulator._files.sets import writing_set
from emulator._profile.document import document_text, parse_document

_BANNER = "# Written by panelemu {}, which replaces the tables named here when run again.\n"
_COMMANDS = ("calibrate", "inspect")
_OUR_DESCRIPTION = re.compile(r"(?s)From .*: the (bare )?display.*|.*, as its EDID claims.*")
"""A profile without the banner was still written by us if its description matches this."""
_ENDINGS = (
    "curve.csv",
    "gamma.csv",
    "degamma.csv",
    "regamma.csv",
    "cube.cube",
    "overdrive.csv",
    "tone.csv",
    "scale.csv",
    "frc.txt",
    "frc.npy",
)


@dataclass(frozen=True)
class SideFile:
    """A table that is saved beside the profile, which names it under `section.key`."""

    section: str
    key: str
    ending: str
    """The end of the file's name. With "gamma.csv", lab.toml gets lab-gamma.csv."""
    content: bytes

    def __post_init__(self) -> None:
        assert self.ending in _ENDINGS, "a later run would not know it for ours"


@dataclass(frozen=True)
class Draft:
    """A profile that `command` has made, and that is not saved yet."""

    command: str
    keys: dict[str, Any]
    files: Sequence[SideFile] = ()


def save_profile(draft: Draft, path: Path) -> list[Path]:
    """Write the profile and all its tables, or none of them. Return the paths."""
    if path.name.encode(errors="replace").decode() != path.name:
        raise InputError(f"cannot write {path}: a profile can name only files with Unicode names.")
    keys, contents = dict(draft.keys), {}
    for file in draft.files:
        contents[name := f"{path.stem}-{file.ending}"] = file.content
        keys[file.section] = keys[file.section] | {file.key: name}
    text = _BANNER.format(draft.command) + document_text(keys)
    contents = {path.name: text.encode(errors="replace")} | contents
    with writing_set(path, lambda: _earlier_tables(path)) as written:
        for name, content in contents.items():
            written.write(name, content)
    return [path.with_name(name) for name in contents]


def _earlier_tables(path: Path) -> list[str]:
    """List the tables that the profile at `path` names, if it is one that we wrote."""
    if not path.is_file() or path.stat().st_size > limits.PROFILE_BYTES:
        return []
    text = path.read_text("utf-8-sig", "replace")
    try:
        keys: dict[str, Any] = parse_document(text, path)
    except InputError:
        return []
    has_banner = text.startswith(tuple(map(_BANNER.format, _COMMANDS)))
    if not (has_banner or _OUR_DESCRIPTION.fullmatch(str(keys.get("description")))):
        return []
    sections = [each for each in keys.values() if isinstance(each, dict)]
    named = [section.get(key) for section in sections for key in ("file", "curve_file")]
    return [name for ending in _ENDINGS if (name := f"{path.stem}-{ending}") in named]
