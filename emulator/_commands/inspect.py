"""The `inspect` command: tell whether a device dithers and how, and clone it."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._base.options import AsGiven, OptionalPathField
from emulator._base.progress import Progress, silent
from emulator._base.wording import option
from emulator._commands.captures import CaptureField
from emulator._files.writing import claim_outputs, json_text, write_file
from emulator._inspect.findings import DitherFindings
from emulator._inspect.opening import InspectionHints, inspect_capture
from emulator._profile.saving import save_profile


class InspectOptions(InspectionHints):
    capture: CaptureField
    source: Annotated[str | Array | None, AsGiven] = None
    """The picture that the device was given, as a source's name or as input codes."""
    output: OptionalPathField = None
    """Where to write the profile that clones the device."""
    json_file: OptionalPathField = None
    html_file: OptionalPathField = None


def inspect(
    options: InspectOptions,
    progress: Progress = silent,
    show: Callable[[DitherFindings], None] = lambda findings: None,
) -> tuple[DitherFindings, list[Path]]:
    """Return the findings, and the files that the clone was written to.

    `show` gets the findings first, because they are worth reading even if cloning then fails.
    """
    if options.output and options.source is None:
        raise InputError(
            f"{option('output')} needs {option('source')}, the picture that was shown."
        )
    claim_outputs(options.output, options.json_file, options.html_file)
    findings = inspect_capture(
        options.capture, options.source, options, bool(options.html_file), progress
    )

    if options.json_file:
        write_file(options.json_file, json_text(findings.as_json()))
    if options.html_file:
        from emulator._analysis.pages import render_page

        write_file(options.html_file, render_page("inspect.html", findings=findings))
    show(findings)
    if not options.output:
        return findings, []
    return findings, save_profile(findings.checked_clone().draft, options.output)
