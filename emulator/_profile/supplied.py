"""An array or a function that a script gives where a profile would name a file."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base.fields import ConstraintError
from emulator._base.wording import is_python
from emulator._stages.custom.twin import function_text


def stand_in(value: Any, key: str) -> tuple[Path, Any] | None:
    """Return a made-up file name for an array or a function, and the value. Otherwise return None.

    The name holds a hash of the content, so that a manifest shows a change. An array is copied and
    made read-only.
    """
    if key.endswith(".python") and callable(value):
        return _name("function", f"{key} {function_text(value)}".encode()), value
    is_list = isinstance(value, list | tuple | range) and is_python()
    if key.endswith((".python", ".glsl")) or not (is_list or hasattr(value, "__array__")):
        return None
    try:
        values = np.array(value)
    except ValueError:
        raise ConstraintError(key, "has rows of different lengths") from None
    if values.dtype.kind not in "biuf" or not values.size or not np.isfinite(values).all():
        raise ConstraintError(key, "must be a file's name, or an array of finite numbers")
    values.flags.writeable = False
    return _name("array", repr(values.shape).encode() + values.astype("<f8").tobytes()), values


def _name(kind: str, content: bytes) -> Path:
    return Path(f"({kind} {hashlib.sha256(content).hexdigest()[:12]})")
