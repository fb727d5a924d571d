"""Which format a capture's name picks, and what the files of a PNG sequence are called."""

import re
from dataclasses import dataclass
from pathlib import Path

from emulator._base.errors import InputError

EXACT = (".npy", ".raw", ".png", ".mkv", ".avi")
FOR_SHARING = (".apng", ".mp4")
FOLDER_LEAD = "frame.png"
"""What a capture is called inside a folder that the user named."""

_NUMBER = re.compile(r"%(0\d)?d")


@dataclass(frozen=True)
class Layout:
    lead: Path
    """The name that the manifest is called after. For a sequence, no file need have it."""
    suffix: str

    @classmethod
    def of(cls, path: Path) -> "Layout":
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
        """out.png gives out_0000.png, unless the name has a %d or %05d of its own."""
        if number := _NUMBER.search(self.lead.name):
            return self.lead.name.replace(number[0], number[0] % index, 1)
        return f"{self.lead.stem}_{index:04d}{self.lead.suffix}"

    def frame_index(self, name: str) -> int | None:
        """The frame that a file of this name would be, in any letter case."""
        before, after = re.split("9{12}", self.frame_name(10**12 - 1))[-2:]
        match = re.fullmatch(rf"(?i){re.escape(before)}([0-9]{{1,12}}){re.escape(after)}", name)
        return int(match[1]) if match else None
