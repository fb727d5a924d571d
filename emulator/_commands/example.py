"""The `example` command: copy out an example of a user's own stage.

It has no options model. Its two values need no validation, and loading pydantic and numpy would
take longer than all its work.
"""

import re
import tomllib
from pathlib import Path

from emulator._base.errors import InputError, quoted
from emulator._base.resources import ASSETS
from emulator._files.sets import own_folder, writing_set


def descriptions() -> dict[str, str]:
    return {
        name: tomllib.loads(path.read_text("utf-8"))["description"]
        for name, path in _profiles().items()
    }


def example(name: str, folder: Path) -> tuple[Path, list[str]]:
    """Return the path of the copied profile, and the names of all the files that were written."""
    profiles = _profiles()
    if name not in profiles:
        raise InputError(f"there is no example {quoted(name)}. There is: {', '.join(profiles)}.")
    profile = folder / profiles[name].name
    with own_folder(folder), writing_set(profile, list, is_named=False) as files:
        for file in filter(Path.is_file, profiles[name].parent.iterdir()):
            files.write(file.name, file.read_bytes())
        return profile, files.names()


def showcase(name: str) -> str:
    """Return the source and the flags that show an example best, which its profile may name."""
    found = re.search(r"(?m)^# Try it on (.+)", _profiles()[name].read_text("utf-8"))
    return found[1] if found else "pattern:demo"


def _profiles() -> dict[str, Path]:
    return {path.stem: path for path in sorted((ASSETS / "examples").glob("*/*.toml"))}
