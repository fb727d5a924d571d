"""A capture and its source, from what the user named."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array, code_dtype, rounded_ratio
from emulator._base.errors import InputError
from emulator._base.picture import Picture, Size
from emulator._captures.dumps import DUMP_SUFFIXES, DumpOptions, open_dump
from emulator._captures.reader import CaptureReader, find_capture, open_capture
from emulator._reference.input import input_stage
from emulator._sources.open import SourceOptions, open_source

_INPUT_DEPTHS = range(8, 15)


def open_inspected(path: Path, dump: DumpOptions) -> CaptureReader:
    path, manifest = find_capture(path)
    if manifest and manifest.stage == "light":
        raise InputError(f"{path} holds light, but a dither is told from codes.")
    if path.suffix.lower() in DUMP_SUFFIXES and not manifest:
        return open_dump(path, dump, None)
    return open_capture(path, manifest)


def device_frames(capture: CaptureReader) -> Iterator[Array]:
    """Without a grabber's opaque alpha, which is no W."""
    first = capture.first
    has_alpha = first.shape[2] == 4 and not capture.manifest and first.dtype.kind == "u"
    is_opaque = has_alpha and bool((first[..., 3] == np.iinfo(first.dtype).max).all())
    for frame in capture.frames():
        yield frame[..., :3] if is_opaque else frame
    if capture.damaged_frames:
        raise InputError(
            f"frame {min(capture.damaged_frames)} of {capture.name} is not as recorded."
        )


def shown_picture(spec: str, size: Size, bits: int | None) -> Picture:
    """As input codes. A pattern is drawn at `size`, and at 8 bits unless `bits` says otherwise."""
    is_array = spec.lower().endswith(".npy")
    read_at = bits or (_INPUT_DEPTHS[-1] if is_array else _INPUT_DEPTHS[0])
    source = open_source(spec, read_at, SourceOptions(), size)
    if not source.is_still:
        raise InputError(f"--source must be one still picture, but {source.name} has more frames.")
    picture = source.first
    if is_array and not bits:
        return as_input_codes(picture.pixels, None)
    bits = bits or _depth_of(picture, source.name)
    codes = np.moveaxis(input_stage(picture.pixels, picture.maximum, bits), 0, 2)
    return as_input_codes(codes, bits)


def as_input_codes(codes: Array, bits: int | None) -> Picture:
    top = 2 ** (bits or max(_INPUT_DEPTHS[0], int(codes.max()).bit_length())) - 1
    return Picture(codes.astype(code_dtype(top), order="C"), top)


def _depth_of(picture: Picture, name: str) -> int:
    """A 16-bit file often holds fewer bits, scaled up."""
    if picture.maximum < 2 ** _INPUT_DEPTHS[-1]:
        return max(_INPUT_DEPTHS[0], picture.maximum.bit_length())
    values = np.unique(picture.pixels).astype(np.int64)
    for bits in _INPUT_DEPTHS:
        codes = rounded_ratio(values * (2**bits - 1), picture.maximum)
        if np.abs(rounded_ratio(codes * picture.maximum, 2**bits - 1) - values).max() <= 1:
            return bits
    raise InputError(f"{name} has 16 bits. Give the depth that the device got as --input-bits.")
