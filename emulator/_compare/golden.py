"""Checks a new capture against its golden, which may be missing or unreadable."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from emulator._base.errors import InputError
from emulator._base.wording import counted
from emulator._captures.dumps import DumpOptions, open_alone
from emulator._captures.manifest import listed_files, manifest_path
from emulator._captures.naming import CaptureName
from emulator._captures.reader import CaptureReader
from emulator._compare.comparison import compare
from emulator._compare.phase import stated_periods
from emulator._compare.result import Comparison, Rules
from emulator._files.guard import guarding


@dataclass(frozen=True)
class GoldenCheck:
    state: Literal["equal", "different", "missing", "unreadable"]
    text: str
    comparison: Comparison | None = None
    """The comparison, if one was made. The golden is its capture A."""


def check_golden(new: CaptureReader, golden: Path, rules: Rules) -> GoldenCheck:
    """Compare a new capture with its golden.

    The output guard does not count the golden as an input, so that it can be replaced afterwards.
    """
    with guarding():
        if not any(file.exists() for file in golden_files(golden)[1:]):
            check = GoldenCheck("missing", f"{golden} does not exist")
        else:
            try:
                result = compare((golden, new), rules)
                _check_no_frame_is_missing(result)
                result.notes += [] if result.equal else ["A is the golden, and B is new."]
                return GoldenCheck("equal" if result.equal else "different", result.text(), result)
            except InputError as error:
                if _is_usable(golden, rules):
                    raise
                check = GoldenCheck("unreadable", str(error))
        compare((new, new), rules)  # Refuse unusable rules before `new` can become the golden.
        return check


def _check_no_frame_is_missing(result: Comparison) -> None:
    """Add a mismatch if frames were skipped.

    Lining up and averaging may do that, but a golden must be matched in full.
    """
    counts = result.a.count, result.b.count
    periods = result.periods or stated_periods(result.a, result.b)
    is_whole = periods and not (counts[0] % periods[0] or counts[1] % periods[1])
    if result.mismatches or not (result.left_out or (counts[0] != counts[1] and not is_whole)):
        return
    if counts[0] == counts[1]:
        result.mismatches.append("the new capture does not cover the same frames as the golden")
    else:
        result.mismatches.append(
            f"the golden has {counted(counts[0], 'frame')} and the new capture {counts[1]}. They "
            "may differ in length only if both are whole cycles of a still without feedback"
        )


def golden_files(golden: Path) -> list[Path]:
    """Return the paths of a golden's files, with its manifest first. They need not exist."""
    lead = CaptureName.of(golden).lead
    manifest = manifest_path(lead)
    return [
        manifest,
        *map(lead.with_name, dict.fromkeys([lead.name, *(listed_files(manifest) or ())])),
    ]


def _is_usable(golden: Path, rules: Rules) -> bool:
    """Whether the golden can be read, and has the frames that an average with feedback needs."""
    try:
        (capture := open_alone(golden, DumpOptions())).read_to_end()
        if rules.average and capture.manifest and capture.manifest.format >= 3:
            compare((capture, capture), Rules(average=True))
    except InputError:
        return False
    return True
