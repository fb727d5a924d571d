"""Sources as input codes."""

import os

import numpy as np

from emulator._api.arguments import FileName, checked_count
from emulator._base.arrays import Array, code_dtype
from emulator._base.errors import InputError, quoted
from emulator._base.option_values import size_from
from emulator._base.options import path_from
from emulator._base.picture import Picture
from emulator._render.reference.input import input_stage
from emulator._sources.open import DEFAULT_SIZE, SourceOptions, is_pattern, open_source


def pattern(
    name: str, size: tuple[int, int] = DEFAULT_SIZE, *, bits: int = 8, frame: int = 0
) -> Array:
    """A test pattern such as "ramp" or "flat:130", as (height, width, 3) codes of `bits` bits.

    `size` is (width, height). `frame` picks one of a pattern that moves.
    """
    if not isinstance(name, str):
        raise InputError(f"name is {quoted(name)}, but must be a pattern's, such as 'ramp'.")
    spec = name if is_pattern(name) else f"pattern:{name}"
    reader = open_source(spec, _checked_bits(bits), SourceOptions(size_from(size))).reader
    assert reader.duration is not None
    start = checked_count(frame, "frame", 0) % reader.duration
    return _codes(next(reader.frames_from(start)).load(), bits)


def read_image(path: FileName, *, bits: int = 8) -> Array:
    """A still picture as (height, width, 3) codes of `bits` bits, as the input stage gives them."""
    spec = os.fspath(path_from(path, "path"))
    source = open_source(spec, _checked_bits(bits), SourceOptions())
    if not source.is_still:
        raise InputError(f'{spec} has several frames. record(..., stage="input") gives them all.')
    return _codes(source.first, bits)


def _checked_bits(bits: int) -> int:
    if not 6 <= checked_count(bits, "bits", 0) <= 14:
        raise InputError(f"bits is {bits}, but must be from 6 to 14.")
    return int(bits)


def _codes(picture: Picture, bits: int) -> Array:
    codes = input_stage(picture.pixels, picture.maximum, bits)
    return np.moveaxis(codes, 0, 2).astype(code_dtype(2**bits - 1), order="C")
