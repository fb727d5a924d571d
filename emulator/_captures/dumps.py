"""Raw and hexadecimal dumps from hardware or a simulation, which do not say what they hold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, explaining
from emulator._base.picture import Size
from emulator._captures.stored import Stored, array_capture
from emulator._formats import hexwords
from emulator._formats.npy import ArrayFile
from emulator._formats.text import stream_lines

_TYPES = {"u8": "u1", "u16le": "<u2", "u16be": ">u2", "f32": "<f4"}


@dataclass(frozen=True)
class DumpOptions:
    """What the user says of a dump. The rest is taken from the capture that it is compared with."""

    size: Size | None = None
    channels: int | None = None
    sample_type: str | None = None
    packed_bits: int | None = None
    """The bits of each channel where a hex word is a whole pixel; 0 where it is one sample."""


def open_dump(path: Path, options: DumpOptions, like: Stored | None) -> Stored:
    if not (size := options.size or (like and like.first.shape[1::-1])):
        raise InputError(f"{path} does not say its size: give --size WxH, and --channels for RGBW.")
    shape = (size[1], size[0], options.channels or (like.first.shape[2] if like else 3))
    opener = _hex if path.suffix.lower() in (".txt", *hexwords.SUFFIXES) else _raw
    stored, layout = opener(path, shape, options, like)
    stored.notes.append(f"{path} was read as {shape[1]}x{shape[0]}x{shape[2]}, {layout}.")
    return stored


def _raw(
    path: Path, shape: tuple[int, ...], options: DumpOptions, like: Stored | None
) -> tuple[Stored, str]:
    with explaining(f"read {path}"):
        size = path.stat().st_size
    name = options.sample_type or _sample_type(path, size, like)
    dtype = np.dtype(_TYPES[name])
    count = _whole_frames(path, size, math.prod(shape) * dtype.itemsize, f"bytes of {name}")
    return array_capture(ArrayFile(path, (count, *shape), dtype), None), f"{name} samples"


def _sample_type(path: Path, size: int, like: Stored | None) -> str:
    """The type under which the dump begins most like the other capture, or is as long."""
    if like is None:
        raise InputError(f"{path} does not say its sample type: give --dump-type.")
    if like.first.dtype.kind == "f":
        return "f32"
    start = like.first.reshape(-1)[: 1 << 16].astype(float)

    def misfit(name: str) -> tuple[float, bool]:
        values = np.fromfile(path, _TYPES[name], start.size)
        distance = np.abs(values - start[: values.size]).mean() if values.size else np.inf
        return distance, size != like.count * like.first.size * values.itemsize

    is_deep = max(_bits(like) or 0, int(start.max()).bit_length()) > 8
    return min(["u8"] * (not is_deep) + ["u16le", "u16be"], key=misfit)


def _hex(
    path: Path, shape: tuple[int, ...], options: DumpOptions, like: Stored | None
) -> tuple[Stored, str]:
    words, digits = 0, 0
    for _, row in hexwords.hex_rows(stream_lines(path, hexwords.COMMENT)):
        words, digits = words + len(row), max(digits, *map(len, row))
    bits = options.packed_bits
    if bits is None:
        bits = _packed_bits(digits, words / math.prod(shape[:2]), shape[2], like)
    per_frame = math.prod(shape[:2] if bits else shape)
    count = _whole_frames(path, words, per_frame, "words")

    def frames() -> Iterator[Array]:
        rows = hexwords.hex_rows(stream_lines(path, hexwords.COMMENT))
        values = (int(word, 16) for _, row in rows for word in row)
        for _ in range(count):
            frame = np.fromiter(values, np.uint64, per_frame)
            yield (hexwords.unpacked(frame, shape[2], bits) if bits else frame).reshape(shape)

    layout = (
        f"a pixel in each word at {bits} bits a channel, R highest"
        if bits
        else "a sample in each word"
    )
    return Stored(str(path), frames, None, count), layout


def _packed_bits(digits: int, words_per_pixel: float, channels: int, like: Stored | None) -> int:
    bits = like and _bits(like)
    fits_a_sample = digits <= -(-(bits or 16) // 4)
    if fits_a_sample or (like and words_per_pixel == like.count * channels):
        return 0
    if 4 * digits in (8 * channels, 16 * channels) and 4 * digits >= (bits or 0) * channels:
        return 4 * digits // channels
    return bits or 4 * digits // channels


def _bits(like: Stored) -> int | None:
    return like.manifest.bits if like.manifest else 8 if like.first.dtype == np.uint8 else None


def _whole_frames(path: Path, amount: int, per_frame: int, unit: str) -> int:
    if not amount:
        raise InputError(f"{path} is empty.")
    if amount % per_frame:
        raise InputError(
            f"{path} is cut short or has another layout: its {amount:,} {unit} are "
            f"{amount / per_frame:.2f} frames of {per_frame:,}. See --size, --dump-type "
            "and --dump-packed."
        )
    return amount // per_frame
