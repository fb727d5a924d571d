"""`profiles` and `patterns`."""

from typing import Annotated

from typer import Argument

from emulator._base.errors import InputError
from emulator._cli.console import print_table
from emulator._cli.options import SetOption, tables_from


def profiles(
    name: Annotated[
        str | None, Argument(help="Check this profile, and print every key in force as TOML.")
    ] = None,
    settings: SetOption = None,
) -> None:
    """List the bundled profiles, or show one in full."""
    from emulator._profile.document import document_text
    from emulator._profile.load import bundled_names, read_profile, resolved_keys
    from emulator._profile.schema import depths

    if name is not None:
        print(document_text(resolved_keys(tables_from(name, settings).profile)), end="")
        return
    if settings:
        raise InputError("--set needs the name of a profile to apply to.")
    rows = [["profile", "bits", "description"]]
    for profile in map(read_profile, bundled_names()):
        n, m, e, p = depths(profile)
        steps = [n, *[m][: m != n], *[e][: e != m], *[p][: p != e]]
        rows.append([profile.name, " > ".join(map(str, steps)), profile.description])
    print_table(rows)


def patterns() -> None:
    """List the test patterns, which any command takes as pattern:NAME."""
    from emulator._sources.patterns import PATTERNS

    print_table([[name + each.argument, each.description] for name, each in PATTERNS.items()])
