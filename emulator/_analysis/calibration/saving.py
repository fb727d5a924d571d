"""A calibration on disk: its profile, and the tables beside it."""

import re
from pathlib import Path
from typing import Any

from emulator._analysis.calibration.profile import Calibration
from emulator._base import limits
from emulator._base.errors import InputError
from emulator._base.output import csv_text, writing_set
from emulator._profile.document import document_text, parse_document

_BANNER = "# Written by panelemu calibrate, which replaces the tables named here when run again.\n"
_OUR_DESCRIPTION = re.compile(r"(?s)From .*: the (bare )?display.*|.*, as its EDID claims.*")
"""What marks a profile of ours that has no banner."""
_TABLES = {"curve": ("panel", "curve_file"), "gamma": ("gamma", "file")}


def save_calibration(calibration: Calibration, path: Path) -> list[Path]:
    """The profile and its tables, all of them or none."""
    if path.name.encode(errors="replace").decode() != path.name:
        raise InputError(f"cannot write {path}: a profile can name only files with Unicode names.")
    keys, tables = dict(calibration.keys), {}
    if calibration.curve is not None:
        tables["curve"] = csv_text(["drive", *"RGB"], calibration.curve.tolist(), ".8g")
    if calibration.lut is not None:
        tables["gamma"] = csv_text("RGB", calibration.lut.tolist())
    for kind in tables:
        section, key = _TABLES[kind]
        keys[section] = keys[section] | {key: _table_name(path, kind)}
    texts = {path.name: _BANNER + document_text(keys)}
    texts |= {_table_name(path, kind): text for kind, text in tables.items()}
    with writing_set(path, lambda: _earlier_tables(path)) as written:
        for name, text in texts.items():
            written.write(name, text.encode(errors="replace"))
    return [path.with_name(name) for name in texts]


def _table_name(profile: Path, kind: str) -> str:
    return f"{profile.stem}-{kind}.csv"


def _earlier_tables(path: Path) -> list[str]:
    """The tables that the profile at `path` names, if we wrote it."""
    if not path.is_file() or path.stat().st_size > limits.PROFILE_BYTES:
        return []
    text = path.read_text("utf-8-sig", "replace")
    try:
        keys: dict[str, Any] = parse_document(text, path)
    except InputError:
        return []
    if not (text.startswith(_BANNER) or _OUR_DESCRIPTION.fullmatch(str(keys.get("description")))):
        return []
    return [
        _table_name(path, kind)
        for kind, (section, key) in _TABLES.items()
        if isinstance(keys.get(section), dict) and keys[section].get(key) == _table_name(path, kind)
    ]
