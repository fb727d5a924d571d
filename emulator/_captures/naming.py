"""The names of a capture's files: the format that a name picks, and the files of a PNG sequence."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from emulator._base.errors import InputError, explaining
from emulator._captures.manifest import Manifest
from emulator._sources.open import natural_order

EXACT = (".npy", ".raw", ".png", ".mkv", ".avi")
FOR_SHARING = (".apng", ".mp4")
FOLDER_LEAD = "frame.png"
"""The name that a capture gets when the user names only its folder."""

_NUMBER = re.compile(r"%(0\d)?d")
_COUNTER = re.compile(r"(?i)(?<![0-9])([0-9]+)(?![0-9]|(?:\.[0-9]+)?[ _]?[mµunp]?s(?![a-z]))")
"""Matches a number in a file's name unless it is a time: in frame_001_16ms, 001 but not 16."""


@dataclass(frozen=True)
class CaptureName:
    """The name that the user gave a capture, and the format that it picks."""

    lead: Path
    """The path that the manifest is named after. For a PNG sequence, it need not be a file."""
    suffix: str

    @classmethod
    def of(cls, path: Path) -> "CaptureName":
        if str(path) == "-":
            raise InputError("a capture has a manifest, so it cannot go to standard output.")
        if path.is_dir() and path.suffix.lower() in (*EXACT, *FOR_SHARING):
            raise InputError(f"cannot write {path}: it is a folder.")
        if path.is_dir() or not path.suffix:
            return cls(path / FOLDER_LEAD, ".png")
        if path.suffix.lower() not in (*EXACT, *FOR_SHARING):
            raise InputError(
                f"cannot tell a format from {path}. Use {', '.join(EXACT)} or a folder for exact "
                f"captures, or {' or '.join(FOR_SHARING)} for sharing."
            )
        return cls(path, path.suffix.lower())

    @property
    def is_numbered(self) -> bool:
        return _NUMBER.search(self.lead.name) is not None

    def frame_name(self, index: int) -> str:
        """Name a frame's file: out.png gives out_0000.png, unless it has its own %d or %05d."""
        if number := _NUMBER.search(self.lead.name):
            return self.lead.name.replace(number[0], number[0] % index, 1)
        return f"{self.lead.stem}_{index:04d}{self.lead.suffix}"

    def frame_index(self, name: str) -> int | None:
        """Return the frame that a file of this name holds, in any letter case, or None."""
        before, after = re.split("9{12}", self.frame_name(10**12 - 1))[-2:]
        match = re.fullmatch(rf"(?i){re.escape(before)}([0-9]{{1,12}}){re.escape(after)}", name)
        return int(match[1]) if match else None


def png_files(path: Path, manifest: Manifest | None) -> list[Path]:
    """Return the files of a PNG capture in order, with or without a manifest.

    `path` is a file, a folder, a glob, or the name that a sequence was recorded to.
    """
    if manifest:
        return [path.with_name(name) for name in manifest.files]
    if path.is_file():
        return [path]
    with explaining(f"read {path}"):
        if path.is_dir():
            found = [file for file in path.iterdir() if file.suffix.lower() == ".png"]
        else:
            sequence = CaptureName.of(path)
            found = [
                file
                for file in path.parent.iterdir()
                if sequence.frame_index(file.name) is not None or file.match(path.name)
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
    """Return each file's frame number.

    If the names hold several numbers, the one that most often goes up by one is taken.
    """
    numbers = [found[::-1] for file in files if (found := _COUNTER.findall(file.stem))]
    fields = [tuple(map(int, field)) for field in zip(*numbers, strict=False)]
    return max(
        (field for field in fields if len(set(field)) > 1),
        key=lambda field: sum(later == earlier + 1 for earlier, later in pairwise(field)),
        default=(),
    )
