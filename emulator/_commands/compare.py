"""The `compare` command: say exactly what differs between two captures."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import field_validator

from emulator._base.options import AsGiven, OptionalPathField
from emulator._base.progress import Progress, silent
from emulator._captures.dumps import DumpOptions
from emulator._commands.captures import CaptureField
from emulator._commands.junit import Case, junit_text
from emulator._compare import comparison
from emulator._compare.result import Comparison, Rules
from emulator._files.guard import note_input
from emulator._files.writing import claim_outputs, json_text, write_file


class CompareOptions(DumpOptions, Rules):
    a: CaptureField
    b: CaptureField
    profile: Annotated[Any, AsGiven] = None
    """For `average`: the panel that shows the codes of a capture without a manifest."""
    json_file: OptionalPathField = None
    junit_file: OptionalPathField = None
    html_file: OptionalPathField = None

    @field_validator("mask")
    @classmethod
    def _note_mask(cls, mask: Any) -> Any:
        """Make the mask's file known to the guard as early as those of the captures."""
        if isinstance(mask, Path):
            note_input(mask)
        return mask


def compare(options: CompareOptions, progress: Progress = silent) -> Comparison:
    claim_outputs(options.json_file, options.junit_file, options.html_file)
    compiled = None
    if options.profile not in (None, ""):
        from emulator._commands.profiles import compiled_of  # Most comparisons need no profile.

        compiled = compiled_of(options.profile)
    result = comparison.compare(
        (options.a, options.b), options, options, compiled, progress, allows_border=True
    )

    if options.json_file:
        write_file(options.json_file, json_text(result.as_json()))
    if options.junit_file:
        name = f"{options.a} against {options.b}"
        cases = [Case(name, None if result.equal else result.text())]
        if result.left_out:
            cases.append(Case(f"{name}: frames without a counterpart", skipped=result.left_out))
        write_file(options.junit_file, junit_text("panelemu compare", cases))
    if options.html_file:
        from emulator._compare.page import comparison_page

        write_file(options.html_file, comparison_page(result))
    return result
