"""From a script's arguments to what the inner layers take."""

import operator
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emulator._base.arrays import Array
from emulator._base.errors import InputError, quoted
from emulator._base.picture import Picture, picture_of_codes
from emulator._sources.open import Supplied

FileName = str | os.PathLike[str]
Frames = ArrayLike | Iterable[ArrayLike]
"""One picture, or several: as one array, a list or a generator."""

_MAX_CHANNELS = 4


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


def source_of(source: FileName | Frames) -> str | Supplied:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return Supplied(frames_of(source, "source"))


def checked_count(value: int, name: str, least: int) -> int:
    if not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name} is {quoted(value)}, but must be a whole number from {least} up.")
    return operator.index(value)


def checked_picture(image: ArrayLike, bits: int) -> Picture:
    """Take an array of (height, width, 3) as input codes of that many bits."""
    return picture_of_codes(np.asarray(image), bits, "the image")
