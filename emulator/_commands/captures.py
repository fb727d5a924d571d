"""The option that names a capture, which `compare` and `inspect` share."""

from pathlib import Path
from typing import Annotated, Any

from emulator._base.options import parsed_by, path_from
from emulator._captures.reader import CaptureReader, note_capture


def _capture_from(value: Any, name: str) -> Path | CaptureReader:
    if isinstance(value, CaptureReader):
        return value
    note_capture(path := path_from(value, name))
    return path


CaptureField = Annotated[Path | CaptureReader, parsed_by(_capture_from)]
"""A capture's file, or a capture that a script has opened or made.

The guard learns of its files as soon as the field is validated. If another option is wrong, the
report of that failure then cannot replace one of them.
"""
