"""From a script's arguments to what the inner layers take."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emulator._api.emulator import compiled_of
from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._files.guard import note_input
from emulator._profile.compiled import CompiledProfile
from emulator._profile.load import AnyProfile, profile_files
from emulator._sources.open import Supplied

FileName = str | os.PathLike[str]
Frames = ArrayLike | Iterable[ArrayLike]
"""One picture, or several: as one array, a list or a generator."""

_MAX_CHANNELS = 4


def path_of(value: FileName, name: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} is {quoted(value)}, but must be a file's name.")
    return Path(value)


def output_of(value: FileName | None, name: str) -> Path | None:
    return None if value is None else path_of(value, name)


def frames_of(given: Any, name: str) -> list[Array]:
    """The frames, each in the shape (rows, columns) or (rows, columns, channels).

    In a list or a generator, a 2-D array is a grey frame. Plain nested lists are one picture
    wherever their shape allows it: (rows, columns, up to 4 channels).
    """
    try:
        if isinstance(given, Iterable) and not hasattr(given, "shape"):
            # Each is copied at once, because a generator may use one buffer again.
            items = [(np.array(each), isinstance(each, list | tuple)) for each in given]
            given = [values for values, _ in items]
            if items and _is_frame(*items[0]):
                return given
        values = np.asarray(given)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name} has rows or frames of different sizes.") from None
    if values.ndim not in (2, 3, 4) or not values.size:
        what = f"has the shape {values.shape}" if values.ndim else f"is {quoted(given)}"
        raise InputError(
            f"{name} {what}, but must be a name, or an array of (height, width, 3) or of "
            "(frames, height, width, 3)."
        )
    return list(values) if values.ndim == 4 else [values]


def _is_frame(item: Array, was_list: bool) -> bool:
    """Whether an item of a list is a whole frame, and not one row of a picture."""
    if item.ndim == 2 and item.size:
        return not was_list or item.shape[1] > _MAX_CHANNELS
    return item.ndim == 3


def source_of(source: FileName | Frames) -> tuple[str, Supplied | None]:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source), None
    return Supplied.NAME, Supplied(frames_of(source, "source"))


def guarded_profile(profile: AnyProfile) -> CompiledProfile:
    """A profile that was loaded earlier is an input still."""
    compiled = compiled_of(profile)
    note_input(*profile_files(compiled.profile))
    return compiled
