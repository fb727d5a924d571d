"""Deleting an earlier run's reports, so that a failed run cannot leave stale results behind."""

import re
from pathlib import Path

from emulator._base.errors import explaining
from emulator._base.names import MANIFEST_START, MANIFEST_SUFFIX
from emulator._files.writing import remove_until_rewritten

_REPORT_START = re.compile(
    rb'(?i)(?:\xef\xbb\xbf)?\s*(?:<!doctype html|<html|(?:<\?xml[^>]*>\s*)?<testsuite|\{\s*")'
)
"""A pattern for the start of an HTML page, a JUnit file or a JSON object.

Manifests are the only inputs that match it too.
"""


def remove_old_reports(*paths: Path | None) -> None:
    """Delete the reports at these paths. Call this first, before anything can fail.

    The run's inputs are not known yet, so a file is deleted only if it holds a report.
    """
    for path in paths:
        if path and holds_report(path):
            remove_until_rewritten(path)


def holds_report(path: Path, trust_suffix: bool = False) -> bool:
    """Tell from its first bytes whether a file is an HTML page, a JUnit file or a JSON report.

    With `trust_suffix`, any .json or .xml file counts too. A manifest never counts.
    """
    with explaining(f"write {path}"):
        if not path.is_file() or (name := path.resolve().name.lower()).endswith(MANIFEST_SUFFIX):
            return False
        with path.open("rb") as file:
            start = file.read(256)
    if re.match(MANIFEST_START, start):
        return False
    return bool(_REPORT_START.match(start)) or (trust_suffix and name.endswith((".json", ".xml")))
