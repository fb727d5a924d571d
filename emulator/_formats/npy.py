"""Reading numpy's .npy files a frame at a time, after checking their header."""

import math
import tokenize
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, explaining
from emulator._files.guard import note_input
from emulator._formats.binary import check_length, file_head, open_binary


@dataclass(frozen=True)
class ArrayFile:
    """An array that is stored in a file, starting at byte `offset`."""

    path: Path
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    offset: int = 0
    fortran_order: bool = False

    def whole(self) -> Array:
        return np.ascontiguousarray(self._mapped()).astype(self.dtype.newbyteorder("="))

    def frame(self, index: int) -> Array:
        """Read one item along the first axis.

        It is read rather than mapped where possible, so that memory use does not grow.
        """
        native = self.dtype.newbyteorder("=")
        if self.fortran_order:
            return np.ascontiguousarray(self._mapped()[index], native)
        count = math.prod(self.shape[1:])
        start = self.offset + index * count * self.dtype.itemsize
        with explaining(f"read {self.path}"):
            values = np.fromfile(self.path, self.dtype, count, offset=start)
        if values.size != count:
            raise InputError(f"{self.path} is cut short in frame {index}.")
        return values.reshape(self.shape[1:]).astype(native, copy=False)

    def _mapped(self) -> Array:
        order: Literal["F", "C"] = "F" if self.fortran_order else "C"
        with explaining(f"read {self.path}"):
            return np.memmap(self.path, self.dtype, "r", self.offset, self.shape, order)


def open_npy(path: Path) -> ArrayFile:
    note_input(path)
    file_head(path)
    with open_binary(path) as file:
        try:
            if np.lib.format.read_magic(file) == (1, 0):
                shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(file)
            else:
                shape, fortran_order, dtype = np.lib.format.read_array_header_2_0(file)
        except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
            raise InputError(f"{path} is not a .npy file, or its header is damaged.") from error
        offset = file.tell()
    if dtype.kind not in "buif":
        raise InputError(f"{path} holds {dtype} values, not plain numbers.")
    if min(shape, default=0) < 1:
        raise InputError(f"{path} holds no picture or table: its shape is {shape}.")
    check_length(path, offset + math.prod(shape) * dtype.itemsize)
    return ArrayFile(path, shape, dtype, offset, fortran_order)
