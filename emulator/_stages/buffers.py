"""Buffers: grids of cells that one stage writes and others read.

A cell holds four signed 32-bit integers. A buffer has the name of the stage that writes it.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import quoted
from emulator._base.fields import ConstraintError, Whole, as_size, whole
from emulator._base.picture import Size
from emulator._base.validation import suggestion

DEFAULT_SETTLE = 64
CELL_BITS = 32
"""The width of each of a cell's values, which are signed."""
CELL_VALUES = "xyzw"
"""The names of a cell's four values, as a shader calls them."""

_CLASHING = {"picture": "picture_size", "previous": "previous_at", "gl": "gl_at"}
"""A buffer of one of these names would give a shader a name that is already taken."""

GRID_RULE = (
    f"[columns, rows], each from 1 to {limits.PICTURE_SIDE}, with at most "
    f"{limits.FIXED_BUFFER_CELLS:,} cells in all"
)


def _within_limit(size: Size) -> Size:
    if size[0] * size[1] > limits.FIXED_BUFFER_CELLS:
        raise ValueError("too many cells")
    return size


_Side = Annotated[Whole, whole(1, limits.PICTURE_SIDE)]
Grid = Annotated[tuple[_Side, _Side], BeforeValidator(as_size), AfterValidator(_within_limit)]


@dataclass(frozen=True)
class BufferFormat:
    grid: Size | None
    """The columns and rows, or None if there is a cell for each pixel that arrives."""
    initial: tuple[int, ...] = (0, 0, 0, 0)
    """What every cell holds before frame 0."""

    def size(self, picture: Size) -> Size:
        """Return the columns and rows, given those of the picture that arrives at the writer."""
        return self.grid or picture

    def initial_cells(self, picture: Size) -> Array:
        """Return the read-only (rows, columns, 4) cells of a buffer that nothing has written."""
        columns, rows = self.size(picture)
        return np.broadcast_to(np.array(self.initial, np.int32), (rows, columns, 4))


class ReadBuffers(dict[str, Array]):
    """The buffers that a twin gets. Asking for any other gives an error that says what to do."""

    def __missing__(self, name: str) -> Array:
        listed = ", ".join(self) or "nothing"
        raise KeyError(f"{name} is not among the buffers in the key `reads`, which lists {listed}")


def no_such_buffer(
    key: str, name: str, buffers: Collection[str], stages: Collection[str]
) -> ConstraintError:
    """Return the error for a key that names something which is not one of the `buffers`."""
    known = f"Its buffers are {', '.join(buffers)}" if buffers else "No stage in it writes one"
    hint = suggestion(name, list(buffers))
    if name in stages:
        known += f". The stage {name} writes codes; a stage of your own needs the key `buffer`"
    return ConstraintError(
        key, f"names {quoted(name)}, which is not a buffer of the pipeline. {hint}{known}"
    )


def check_buffer_name(name: str) -> None:
    """Refuse a buffer's name from which a shader's NAME_at and NAME_size cannot be made."""
    if name in _CLASHING:
        problem = f"its readers would get {_CLASHING[name]}, which a shader already has"
    elif name.startswith("gl_") or "__" in f"{name}_":
        problem = "GLSL keeps names that begin with gl_ or have two underscores in a row for itself"
    else:
        return
    raise ConstraintError("", f"cannot be the name of a buffer: {problem}. Rename the stage")
