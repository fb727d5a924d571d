"""Saves a profile's overrides as a new profile that extends the original."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from emulator._profile.document import document_text
from emulator._profile.layers import nested
from emulator._profile.load import is_bundled, profile_files
from emulator._profile.schema import Profile, format_with_pipeline, stage_sections


def derived_text(profile: Profile, overrides: Mapping[str, Any], folder: Path) -> str:
    """Return TOML for a file in `folder`. `profile` must have been loaded with `overrides`."""
    original = profile_files(profile)[0]
    keys: dict[str, Any] = {
        "format": format_with_pipeline(profile),
        "description": f"{profile.name}, tuned",
        "extends": original.stem if is_bundled(original) else _relative_name(folder, original),
    }
    values = profile.model_dump()
    for name, section in {"panel": profile.panel, **stage_sections(profile)}.items():
        values[name] |= section.keys_left_out()
    for key in ("backlight", "layout"):
        values["panel"][key] = getattr(profile.panel, key) or False  # TOML has no None.
    for name, given in nested(overrides).items():
        is_removed = values.get(name) is None
        keys[name] = False if is_removed else _as_given(values[name], given, folder)
    return document_text(keys)


def _as_given(value: Any, given: Any, folder: Path) -> Any:
    """Return the validated value of only those keys that were given, with relative file names."""
    if isinstance(value, dict):
        return {key: _as_given(value[key], given[key], folder) for key in given}
    return _relative_name(folder, value) if isinstance(value, Path) else value


def _relative_name(folder: Path, file: Path) -> str:
    """Return the name of `file` relative to `folder`, or its absolute name if it has none.

    Links to both folders are resolved first, because `..` leads out of a link's target.
    """
    whole = file.parent.resolve() / file.name
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return whole.as_posix()
