"""The commands `profiles` and `patterns`, which only print."""

from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from emulator._base.errors import InputError
from emulator._cli.console import print_table
from emulator._cli.options import SetOption, UnneededPythonOption

if TYPE_CHECKING:
    from emulator._profile.compiled import CompiledProfile

_COMMENT_WIDTH = 100


def profiles(
    name: Annotated[
        str | None, Argument(help="Check this profile, and print every key in force as TOML.")
    ] = None,
    overrides: SetOption = None,
    allow_python: UnneededPythonOption = False,
) -> None:
    """List the bundled profiles, or show one in full."""
    from emulator._profile.compiled import load_compiled
    from emulator._profile.document import document_text, keys_from
    from emulator._profile.keys import resolved_keys
    from emulator._profile.load import bundled_names, full_description

    if name is not None:
        from emulator._profile import summary
        from emulator._render.plan import plan_rows

        compiled = load_compiled(name, keys_from(overrides, "overrides"))
        print(document_text(resolved_keys(compiled)))
        if compiled.pipeline.writers:
            _print_buffers(compiled)
        _print_comments(summary.pulses_text(compiled), summary.maps_text(compiled))
        print("# The plan of passes. A frame runs only those that its view or stage needs.")
        print_table([["#", *row] for row in plan_rows(compiled)])
        return
    if overrides:
        raise InputError("--set needs the name of a profile to apply to.")
    rows = [["profile", "bits", "description"]]
    for each in bundled_names():
        compiled = load_compiled(each)
        formats = [compiled.pipeline.input, *(stage.output for stage in compiled.pipeline.stages)]
        steps = " > ".join(bits for bits, _ in groupby(each.depth_text for each in formats))
        rows.append([each, steps, full_description(compiled.profile)])
    print_table(rows)


def _print_buffers(compiled: "CompiledProfile") -> None:
    """Print comments, so that the whole output stays a profile."""
    from emulator._profile import summary

    print("# The buffers. Each has the name of the stage that writes it.")
    print_table([["#", *row] for row in summary.buffer_rows(compiled)])
    print()
    _print_comments(summary.feedback_text(compiled), summary.backlight_text(compiled))


def _print_comments(*paragraphs: str) -> None:
    import textwrap

    for text in filter(None, paragraphs):
        lines = textwrap.fill(text, _COMMENT_WIDTH, initial_indent="# ", subsequent_indent="# ")
        print(f"{lines}\n")


def patterns() -> None:
    """List the test patterns, which any command takes as pattern:NAME."""
    from emulator._sources.patterns.catalogue import PATTERNS

    print_table([[name + each.argument, each.description] for name, each in PATTERNS.items()])
