"""`example`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from emulator._base.errors import InputError, quoted
from emulator._base.resources import ASSETS
from emulator._cli.console import print_table


def example(
    name: Annotated[str | None, Argument(help="Without it, the examples are listed.")] = None,
    out: Annotated[
        Path | None, Option("--output", "-o", metavar="FOLDER", help="Default: one of that name.")
    ] = None,
) -> None:
    """Copy out an example of a stage of your own, to start from."""
    import shlex
    import tomllib

    from emulator._files.sets import own_folder, writing_set

    profiles = {path.stem: path for path in sorted((ASSETS / "examples").glob("*/*.toml"))}
    keys = {each: tomllib.loads(path.read_text("utf-8")) for each, path in profiles.items()}
    if name is None:
        print_table([[each, keys[each]["description"]] for each in profiles])
        return
    if name not in profiles:
        raise InputError(f"there is no example {quoted(name)}. There is: {', '.join(profiles)}.")
    folder = out or Path(name)
    profile = folder / profiles[name].name
    with own_folder(folder), writing_set(profile, list, is_named=False) as files:
        for file in filter(Path.is_file, profiles[name].parent.iterdir()):
            files.write(file.name, file.read_bytes())
        written = files.names()
    print(f"Wrote to {folder}: {' '.join(written)}")
    option = f"--profile {shlex.quote(profile.as_posix())}"
    has_shader = any(file.endswith(".glsl") for file in written)
    if (source := next((file for file in written if file.endswith(".c")), None)) is not None:
        print(f"Build {source} first, as its opening lines say.")
    print(f"See it:   panelemu view pattern:demo {option}{'' if has_shader else ' --allow-python'}")
    if has_shader:
        print(f"Prove it: panelemu verify {option} --allow-python")
