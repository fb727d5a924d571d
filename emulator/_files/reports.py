"""Clearing away an earlier run's reports, so that a run that fails cannot leave them behind."""

import re
from pathlib import Path

from emulator._base.errors import explaining
from emulator._base.names import MANIFEST_START, MANIFEST_SUFFIX
from emulator._files.writing import remove_until_rewritten

_REPORT_START = re.compile(
    rb'(?i)(?:\xef\xbb\xbf)?\s*(?:<!doctype html|<html|(?:<\?xml[^>]*>\s*)?<testsuite|\{\s*")'
)
"""How a page, a JUnit file and a JSON object begin. Of our inputs, only a manifest does too."""


def remove_old_reports(*paths: Path | None) -> None:
    """Call this first, before anything can fail.

    The run's inputs are not known yet, so a file is deleted only if it holds a report.
    """
    for path in paths:
        if path and holds_report(path):
            remove_until_rewritten(path)


def holds_report(path: Path, trust_suffix: bool = False) -> bool:
    """Whether a file is a page, a JUnit file or a JSON report, judged by how it begins."""
    with explaining(f"write {path}"):
        if not path.is_file() or (name := path.resolve().name.lower()).endswith(MANIFEST_SUFFIX):
            return False
        with path.open("rb") as file:
            start = file.read(256)
    if re.match(MANIFEST_START, start):
        return False
    return bool(_REPORT_START.match(start)) or (trust_suffix and name.endswith((".json", ".xml")))
