"""The flags of `example`, and what it prints."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from emulator._cli.console import print_table


def example(
    name: Annotated[str | None, Argument(help="Without it, the examples are listed.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FOLDER", help="Default: one of that name.")
    ] = None,
) -> None:
    """Copy out an example of a stage of your own, to start from."""
    import shlex

    from emulator._commands import example as command

    if name is None:
        print_table(list(command.descriptions().items()))
        return
    folder = output or Path(name)
    profile, written = command.example(name, folder)
    print(f"Wrote to {folder}: {' '.join(written)}")
    option = f"--profile {shlex.quote(profile.as_posix())}"
    has_shader = any(file.endswith(".glsl") for file in written)
    if (source := next((file for file in written if file.endswith(".c")), None)) is not None:
        print(f"Build {source} first, as its opening lines say.")
    permission = "" if has_shader else " --allow-python"
    print(f"See it:   panelemu view {command.showcase(name)} {option}{permission}")
    if has_shader:
        print(f"Prove it: panelemu verify {option} --allow-python")
