"""The files of a PNG capture, in order, with or without a manifest."""

import re
from itertools import pairwise
from pathlib import Path

from emulator._base.errors import InputError, explaining
from emulator._captures.layout import Layout
from emulator._captures.manifest import Manifest
from emulator._sources.open import natural_order

_COUNTER = re.compile(r"(?i)(?<![0-9])([0-9]+)(?![0-9]|(?:\.[0-9]+)?[ _]?[mµunp]?s(?![a-z]))")
"""A number that is not a time, such as the 16 of frame_001_16ms."""


def png_files(path: Path, manifest: Manifest | None) -> list[Path]:
    """`path` is a file, a folder, a glob, or the name that a sequence was recorded to."""
    if manifest:
        return [path.with_name(name) for name in manifest.files]
    if path.is_file():
        return [path]
    with explaining(f"read {path}"):
        if path.is_dir():
            found = [file for file in path.iterdir() if file.suffix.lower() == ".png"]
        else:
            layout = Layout.of(path)
            found = [
                file
                for file in path.parent.iterdir()
                if layout.frame_index(file.name) is not None or file.match(path.name)
            ]
    return natural_order([file for file in found if not file.name.startswith(".")])


def check_complete(path: Path, files: list[Path]) -> None:
    if not files:
        raise InputError(f"cannot read {path}: there is no such file or PNG sequence.")
    if missing := [file for file in files if not file.is_file()]:
        raise InputError(f"{path} is incomplete: {missing[0]} is missing.")
    for earlier, later in pairwise(_frame_numbers(files)):
        if later > earlier + 1:
            raise InputError(f"{path} is incomplete: the frame numbered {earlier + 1} is missing.")


def _frame_numbers(files: list[Path]) -> tuple[int, ...]:
    """Of the numbers in the names, those that change and most often go up by one."""
    numbers = [found[::-1] for file in files if (found := _COUNTER.findall(file.stem))]
    fields = [tuple(map(int, field)) for field in zip(*numbers, strict=False)]
    return max(
        (field for field in fields if len(set(field)) > 1),
        key=lambda field: sum(later == earlier + 1 for earlier, later in pairwise(field)),
        default=(),
    )
