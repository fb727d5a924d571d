"""What stands in a command's report files when the command fails."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from emulator._base.errors import EmulatorError, InputError

_VERDICT_KEYS = {
    "compare": "equal",
    "verify": "equal",
    "report": "passed",
    "flicker": "passed",
    "suite": "passed",
}
"""The commands that check something, each with the key of its verdict in JSON."""


def report_paths(values: Mapping[str, Any]) -> dict[str, Path]:
    """The report files among a command's option values, by the name of the parameter."""
    names = ("json_file", "junit_file", "html_file", "stats")
    return {name: Path(values[name]) for name in names if isinstance(values.get(name), str | Path)}


def write_failure_reports(command: str, paths: Mapping[str, Path], error: EmulatorError) -> None:
    """Tell a CI system why a check could not run."""
    from emulator._commands.junit import Case, junit_text
    from emulator._files.reports import holds_report
    from emulator._files.writing import json_text, write_file

    if command not in _VERDICT_KEYS or len(set(paths.values())) < len(paths):
        return
    texts = {
        "json_file": json_text({_VERDICT_KEYS[command]: False, "error": str(error)}),
        "junit_file": junit_text(f"panelemu {command}", [Case(command, error=str(error))]),
    }
    for name in texts.keys() & paths.keys():
        path = paths[name]
        with suppress(InputError, OSError):  # The error that is being reported matters more.
            # Any other file could be an input that the run had not come to.
            if not path.is_file() or holds_report(path, trust_suffix=True):
                write_file(path, texts[name])
