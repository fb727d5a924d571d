"""PGM and PPM with their own maximum value, which the libraries would rescale."""

import re
from pathlib import Path

import numpy as np

from emulator._base.arrays import code_dtype
from emulator._base.errors import InputError, explaining
from emulator._base.limits import check_picture_size
from emulator._base.picture import Picture

_GAP = rb"(?:\s|#[^\r\n]*+)++"
_HEADER = re.compile(rb"P([2356])" + (_GAP + rb"(\d{1,9})") * 3 + rb"\s")


def is_netpbm(head: bytes) -> bool:
    return re.match(rb"P[2356][\s#]", head) is not None


def read_netpbm(path: Path) -> Picture:
    with explaining(f"read {path}"), path.open("rb") as file:
        header = _HEADER.match(file.read(1 << 16))
        if header is None or not 0 < int(header[4]) < 65536:
            raise InputError(f"{path} has a damaged PGM or PPM header.")
        kind, width, height, maximum = map(int, header.groups())
        check_picture_size(width, height, path)
        count = width * height * (3 if kind in (3, 6) else 1)
        file.seek(header.end())
        if kind >= 5:
            dtype = np.dtype("u1" if maximum < 256 else ">u2")
            spare = path.stat().st_size - header.end() - count * dtype.itemsize
            if spare == 1 and header[0].endswith(b"\r"):  # A header with Windows line ends.
                file.seek(header.end() + 1)
            values = np.fromfile(file, dtype, count)
        else:
            words = re.sub(rb"#[^\r\n]*", b"", file.read(32 * count + (1 << 16))).split()[:count]
            if not all(word.isdigit() and len(word) < 10 for word in words):
                raise InputError(f"{path} holds a sample that is not a whole number.")
            values = np.array(list(map(int, words)))
    if values.size < count:
        raise InputError(f"{path} is cut short: it has {values.size:,} of {count:,} samples.")
    if values.max() > maximum:
        raise InputError(f"{path} holds the value {values.max()}, above its maximum of {maximum}.")
    return Picture(values.astype(code_dtype(maximum)).reshape(height, width, -1), maximum)
