"""Tells which files of a folder an earlier export wrote, from the list in its `params.vh`."""

import re
from pathlib import Path

from emulator._files.guard import file_hash

PARAMETERS = "params.vh"

_BANNER = "// Exported by panelemu from the profile "
_HEADING = "// File list 1: what this export wrote, and the next may replace."
_ENTRY = re.compile(r"(?m)^// ([0-9a-f]{16}) (\w[\w.]*)\r?$")
_ALWAYS = (PARAMETERS, "tables.h", "frc.hex", "frc.csv", "stimulus.hex", "expected_drive.hex")
_IMPLIED = {
    "HAS_GAMMA": ("gamma.hex", "gamma.csv", "expected_gamma.hex"),
    "HAS_MATRIX": ("matrix.hex", "matrix.csv", "expected_matrix.hex"),
    "HAS_RGBW": ("expected_rgbw.hex",),
    "RGBW_LINEAR": tuple(f"rgbw_to_{n}.{k}" for n in ("linear", "code") for k in ("hex", "csv")),
    "HAS_EXPAND": ("expand.hex", "expand.csv", "expected_expand.hex"),
}
"""An older `params.vh` has no list. Each of these parameters that is 1 then implies its files."""


def listing_text(files: list[Path]) -> str:
    return "".join([f"\n{_HEADING}\n", *(f"// {_short_hash(f)} {f.name}\n" for f in files)])


def listed_files(folder: Path) -> dict[str, str | None]:
    """Return each file's name with the start of the hash that it had, or None if unknown."""
    if not (path := folder / PARAMETERS).is_file():
        return {}
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        text = file.read(1 << 20)
    if not text.startswith(_BANNER):
        return {}
    if _HEADING in text:
        return {PARAMETERS: None} | {name: digest for digest, name in _ENTRY.findall(text)}
    implied = [name for key, names in _IMPLIED.items() if f" {key} = 1;" in text for name in names]
    return dict.fromkeys([*_ALWAYS, *implied])


def was_edited(path: Path, digest: str | None) -> bool:
    return digest is not None and path.is_file() and _short_hash(path) != digest


def _short_hash(path: Path) -> str:
    return file_hash(path)[:16]
