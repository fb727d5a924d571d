"""A new capture against its golden one, which may be missing or unreadable."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from emulator._base.errors import InputError, warn
from emulator._base.guard import guarding
from emulator._captures.dumps import DumpOptions, open_alone
from emulator._captures.layout import Layout
from emulator._captures.manifest import listed_files, manifest_path
from emulator._captures.reader import CaptureReader
from emulator._compare.comparison import compare
from emulator._compare.result import Comparison, Rules


@dataclass(frozen=True)
class GoldenCheck:
    state: Literal["equal", "different", "missing", "unreadable"]
    text: str
    comparison: Comparison | None = None
    """The golden is its A."""


def check_golden(new: CaptureReader, golden: Path, rules: Rules) -> GoldenCheck:
    """The golden does not count as an input, so that it can be replaced afterwards."""
    with guarding():
        if not any(file.exists() for file in golden_files(golden)[1:]):
            check = GoldenCheck("missing", f"{golden} does not exist")
        else:
            try:
                result = compare((golden, new), rules)
                if result.equal and result.left_out:
                    warn(f"against {golden}, which is A, {result.left_out}.")
                result.notes += [] if result.equal else ["A is the golden, and B is new."]
                return GoldenCheck("equal" if result.equal else "different", result.text(), result)
            except InputError as error:
                if _is_readable(golden):
                    raise
                check = GoldenCheck("unreadable", str(error))
        compare((new, new), rules)  # Rules that cannot apply are refused before it is accepted.
        return check


def golden_files(golden: Path) -> list[Path]:
    """Its manifest first. They need not exist."""
    lead = Layout.of(golden).lead
    manifest = manifest_path(lead)
    return [
        manifest,
        *map(lead.with_name, dict.fromkeys([lead.name, *(listed_files(manifest) or ())])),
    ]


def _is_readable(golden: Path) -> bool:
    try:
        open_alone(golden, DumpOptions()).read_to_end()
    except InputError:
        return False
    return True
