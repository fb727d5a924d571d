"""Reads raw and text dumps from hardware or a simulation, which do not state their layout.

Each layout that a dump could have is tried on a sample of it. The one that comes closest to the
*reference*, which is the capture that the dump is compared with, is taken. A note in the result
says which layout that was.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, explaining
from emulator._base.fields import Whole, whole
from emulator._base.options import Options, SizeField
from emulator._base.wording import option
from emulator._captures.reader import CaptureReader, array_capture, find_capture, open_capture
from emulator._formats.binary import file_head
from emulator._formats.npy import ArrayFile
from emulator._formats.roms import hexwords, questa
from emulator._formats.text import stream_lines
from emulator._stages.buffers import CELL_BITS

_TEXT_SUFFIXES = (".txt", ".dat", ".dec", *hexwords.SUFFIXES)
_HEX_SUFFIXES = (".hex", ".memh")
DUMP_SUFFIXES = (".raw", ".bin", ".rgb", *_TEXT_SUFFIXES)

_RADIXES = {"hex": 16, "decimal": 10, "binary": 2}

_TYPES = {"u8": "u1", "u16le": "<u2", "u16be": ">u2", "f32": "<f4", "i32": "<i4"}
_RADIX_NAMES = {16: "hexadecimal", 10: "decimal", 2: "binary"}
_BINARY_TEXT = re.compile(rb"(?:\s*(?://[^\n]*\n|@\w+\s|[01]{4,}\s)){4}")
"""Matches the start of what $writememb writes. That is text, though it is often named .bin."""
_PROBED_BYTES = 1 << 16
_PROBED_WORDS = 4096
_CONCLUSIVE_WORDS = 12
"""If this many different words have no letter among them, they are probably not hexadecimal."""
_ALPHAS = {8: 0xFF << 24, 10: 0b11 << 30, 16: 0xFFFF << 48}
"""Where a frame buffer's word has its alpha, by the bits of a channel: ARGB8888, 2:10:10:10 and
16:16:16:16. Bits below B are never taken for alpha, because W is there."""

_Probe = tuple[Array, Array]
"""Places, counted in samples from the start of a capture, and the values that a dump has there."""


class DumpOptions(Options):
    """What the user says about a dump. The rest is taken from the capture it is compared with."""

    size: SizeField = None
    channels: Annotated[Whole | None, whole(3, 4)] = None
    dump_type: Literal["u8", "u16le", "u16be", "f32", "i32"] | None = None
    dump_packed: Annotated[Whole | None, whole(0, 16)] = None
    """The bits of each channel if a word is a whole pixel, or 0 if a word is one sample."""
    dump_radix: Literal["hex", "decimal", "binary"] | None = None

    @property
    def radix(self) -> int | None:
        return self.dump_radix and _RADIXES[self.dump_radix]


def open_unless_dump(path: Path) -> CaptureReader | Path:
    """Open a capture, but return a dump's path unopened, since its layout is not known yet."""
    path, manifest = find_capture(path)
    is_dump = path.suffix.lower() in DUMP_SUFFIXES and not manifest
    return path if is_dump else open_capture(path, manifest)


def open_alone(path: Path, options: DumpOptions) -> CaptureReader:
    """Open a capture or a dump when there is no other capture to learn a dump's layout from."""
    opened = open_unless_dump(path)
    return open_dump(opened, options, None) if isinstance(opened, Path) else opened


def open_dump(path: Path, options: DumpOptions, reference: CaptureReader | None) -> CaptureReader:
    if not (size := options.size or (reference and reference.first.shape[1::-1])):
        raise InputError(
            f"{path} does not say its size: give {option('size')}, "
            f"and {option('channels')} for RGBW."
        )
    channels = reference.first.shape[2] if reference else 4 if options.dump_type == "i32" else 3
    shape = (size[1], size[0], options.channels or channels)
    with explaining(f"read {path}"):
        opener = _open_text if _is_text(path, options) else _open_raw
        capture, layout = opener(path, shape, options, reference)
    if options.dump_type == "i32" and shape[2] == 4:
        capture.bits = CELL_BITS
    capture.notes.append(f"{path} was read as {shape[1]}x{shape[0]}x{shape[2]}, {layout}.")
    return capture


def _is_text(path: Path, options: DumpOptions) -> bool:
    head = file_head(path)
    if path.suffix.lower() in _TEXT_SUFFIXES or options.radix:
        return True
    return not options.dump_type and _BINARY_TEXT.match(head) is not None


def _open_raw(
    path: Path, shape: tuple[int, ...], options: DumpOptions, reference: CaptureReader | None
) -> tuple[CaptureReader, str]:
    size = path.stat().st_size
    name = options.dump_type or _sample_type(path, size, reference)
    dtype = np.dtype(_TYPES[name])
    count = _whole_frames(path, size, math.prod(shape) * dtype.itemsize, f"bytes of {name}")
    return array_capture(ArrayFile(path, (count, *shape), dtype), None), f"{name} samples"


def _sample_type(path: Path, size: int, reference: CaptureReader | None) -> str:
    if reference is None:
        raise InputError(f"{path} does not say its sample type: give {option('dump_type')}.")
    if reference.first.dtype.kind == "f":
        return "f32"
    if reference.is_buffer:
        return "i32"
    names = ["u16le", "u16be"]
    if max(_bits(reference) or 0, int(reference.first.max()).bit_length()) <= 8:
        names.insert(0, "u8")
    with path.open("rb") as file:  # Black reads the same in every type, so it is passed over.
        while (data := file.read(_PROBED_BYTES)) and not any(data):
            pass
        start = file.tell() - len(data)
    widths = [np.dtype(_TYPES[name]).itemsize for name in names]
    probes = [
        (start // width + np.arange(count), np.frombuffer(data, _TYPES[name], count))
        for name, width in zip(names, widths, strict=True)
        for count in [len(data) // width]
    ]
    other_lengths = [size != reference.count * reference.first.size * width for width in widths]
    return min(zip(_distances(probes, reference), other_lengths, names, strict=True), key=_rank)[-1]


@dataclass(frozen=True)
class _DumpLayout:
    radix: int
    packed_bits: int
    alpha: int = 0
    """The bits above R that are set in every word, as the opaque alpha of ARGB is."""
    is_signed: bool = False
    """Whether each word is one of a buffer's values: in two's complement, or with a minus sign."""

    def __str__(self) -> str:
        word = f"in each {_RADIX_NAMES[self.radix]} word"
        if self.packed_bits:
            pixel = f"a pixel {word} at {self.packed_bits} bits a channel, R highest"
            ignored = f", below {self.alpha.bit_count()} bits of opaque alpha that are left out"
            return pixel + ignored if self.alpha else pixel
        return f"a signed 32-bit value {word}" if self.is_signed else f"a sample {word}"

    def samples(self, words: Iterator[str], count: int, channels: int) -> Array:
        """Parse `count` words into (count, 1), or (count, channels) if a word is a pixel."""
        numbers = (hexwords.word_value(word, self.radix) for word in words)
        if self.is_signed:
            return np.fromiter(map(_as_signed, numbers), np.int64, count)[:, np.newaxis]
        values = np.fromiter(numbers, np.uint64, count)
        if self.packed_bits:
            # A word with any other alpha keeps bits above R, and so fails the check of its depth.
            return hexwords.unpacked(values ^ np.uint64(self.alpha), channels, self.packed_bits)
        return values[:, np.newaxis]


def _as_signed(word: int) -> int:
    """Read 32 bits as two's complement. A longer word stays too large, and fails the comparison."""
    return word - 2**CELL_BITS if word >> (CELL_BITS - 1) == 1 else min(word, 2**63 - 1)


def _open_text(
    path: Path, shape: tuple[int, ...], options: DumpOptions, reference: CaptureReader | None
) -> tuple[CaptureReader, str]:
    saved = questa.read_header(path)
    stated_radix = options.radix or (saved.data_radix if saved else None)
    is_signed = options.dump_type == "i32" or bool(reference and reference.is_buffer)
    if is_signed and options.dump_packed:
        raise InputError(f"{option('dump_packed')} does not apply to a buffer's 32-bit values.")

    def rows() -> Iterator[list[str]]:
        lines = stream_lines(path, hexwords.COMMENT)
        return (row for _, row in hexwords.hex_rows(lines, saved, is_signed))

    survey, places = hexwords.WordSurvey(), dict[str, int]()
    for row in rows():
        if len(places) < _PROBED_WORDS:  # Where each different word first stands.
            for place, word in enumerate(row, survey.count):
                places.setdefault(word, place)
        survey.add(row)
    if not survey.count:
        raise InputError(f"{path} is empty.")
    radixes = _radixes(path, survey, list(places), stated_radix, reference)
    if is_signed:
        layouts = [
            _DumpLayout(radix, 0, is_signed=True) for radix in _cell_radixes(path, survey, radixes)
        ]
    else:
        layouts = [
            _DumpLayout(radix, bits, _opaque_alpha(list(places), radix, bits, shape[2]))
            for radix in radixes
            for bits in _packings(survey, radix, shape[2], options, reference)
        ]
    layouts.sort(key=lambda each: each.alpha != _ALPHAS[8])  # A top byte of ff suggests ARGB.
    layout = (
        _closest(layouts, places, survey.count, shape[2], reference) if reference else layouts[0]
    )
    per_frame = math.prod(shape[:2] if layout.packed_bits else shape)
    count = _whole_frames(path, survey.count, per_frame, "words")

    def frames() -> Iterator[Array]:
        words = (word for row in rows() for word in row)
        for _ in range(count):
            yield layout.samples(words, per_frame, shape[2]).reshape(shape)

    return CaptureReader(str(path), frames, None, count, layout.packed_bits or None), str(layout)


def _radixes(
    path: Path,
    survey: hexwords.WordSurvey,
    words: list[str],
    stated: int | None,
    reference: CaptureReader | None,
) -> list[int]:
    """Return the radixes that are worth trying, the likeliest first."""
    possible = survey.radixes
    if not possible or (stated and stated not in possible):
        kind = _RADIX_NAMES[stated or 16]
        raise InputError(f"{path} has words that are not {kind} numbers of up to 64 bits.")
    if stated:
        return [stated]
    if 2 in possible and len(survey.lengths) == 1 and survey.digits > 4 and len(words) > 1:
        return possible[::-1]
    if 2 not in possible and len(words) >= _CONCLUSIVE_WORDS:
        return possible[::-1]
    if path.suffix.lower() in _HEX_SUFFIXES and possible[0] == 16:
        # Trust the suffix. Otherwise a flat field of 0x16 would pass for one of decimal 16.
        bits = (reference and _bits(reference)) or 16
        if not max(hexwords.word_value(word, 16) for word in words) >> bits:
            return [16]
    return possible


def _cell_radixes(path: Path, survey: hexwords.WordSurvey, radixes: list[int]) -> list[int]:
    """Narrow down the radixes for a buffer's dump, so that 00000010 cannot pass for 2 or for 10.

    Simulators pad a 32-bit word to 8 digits in hexadecimal, and to 32 in binary.
    """
    if 2 in radixes and survey.lengths == {CELL_BITS}:
        return [2]
    if 16 in radixes and (survey.lengths == {8} or path.suffix.lower() in _HEX_SUFFIXES):
        return [16]
    return [radix for radix in radixes if radix != 2] or radixes


def _packings(
    survey: hexwords.WordSurvey,
    radix: int,
    channels: int,
    options: DumpOptions,
    reference: CaptureReader | None,
) -> list[int]:
    """Return the values of `packed_bits` that are worth trying, the likeliest first."""
    if options.dump_packed is not None:
        return [options.dump_packed]
    bits, word_bits = reference and _bits(reference), survey.digits * math.log2(radix)
    if survey.digits <= math.ceil((bits or 16) / math.log2(radix)):
        return [0]
    shared_out = min(16, int(word_bits) // channels)
    if not bits:
        return [shared_out, 0, *range(6, shared_out)]
    fields = [bits, -(-bits // 4) * 4, 8, 16]  # Tight, whole nibbles, or whole bytes.
    fields.sort(key=lambda field: field != shared_out)
    return [*dict.fromkeys(field for field in fields if field >= bits), 0]


def _opaque_alpha(words: list[str], radix: int, bits: int, channels: int) -> int:
    """Return the mask of the alpha bits above R if most words have them all set, and else 0."""
    if channels != 3 or bits not in _ALPHAS:
        return 0
    alpha, shift = _ALPHAS[bits], 3 * bits
    opaque = sum(hexwords.word_value(word, radix) >> shift == alpha >> shift for word in words)
    return alpha if 2 * opaque > len(words) else 0


def _closest(
    layouts: list[_DumpLayout],
    places: dict[str, int],
    words: int,
    channels: int,
    reference: CaptureReader,
) -> _DumpLayout:
    if len(layouts) == 1:
        return layouts[0]
    probes, other_lengths = [], []
    for layout in layouts:
        values = layout.samples(iter(places), len(places), channels)
        per_word = values.shape[1]
        starts = np.array(list(places.values()))[:, np.newaxis] * per_word
        probes.append(((starts + np.arange(per_word)).ravel(), values.ravel()))
        other_lengths.append(words * per_word != reference.count * reference.first.size)
    return min(zip(_distances(probes, reference), other_lengths, layouts, strict=True), key=_rank)[
        -1
    ]


def _rank(candidate: tuple[float, bool, object]) -> tuple[float, bool]:
    """Rank a layout by how close its values are, and then by whether its length is right."""
    return candidate[:2]


def _distances(probes: list[_Probe], reference: CaptureReader) -> list[float]:
    """Return how far each probe is from the reference. A logarithm keeps outliers from deciding."""
    located = [
        np.divmod(places % (reference.count * reference.first.size), reference.first.size)
        for places, _ in probes
    ]
    last = max(int(frames.max(initial=0)) for frames, _ in located)
    totals = [0.0] * len(probes)
    for index, frame in zip(range(last + 1), reference.frames(), strict=False):
        for probe, ((frames, offsets), (_, values)) in enumerate(zip(located, probes, strict=True)):
            here = frames == index
            gaps = np.nan_to_num(frame.reshape(-1)[offsets[here]] - values[here].astype(float))
            totals[probe] += float(np.log1p(np.abs(gaps)).sum())
    return [total / max(1, len(values)) for total, (_, values) in zip(totals, probes, strict=True)]


def _bits(reference: CaptureReader) -> int | None:
    return reference.bits or (8 if reference.first.dtype == np.uint8 else None)


def _whole_frames(path: Path, amount: int, per_frame: int, unit: str) -> int:
    if not amount:
        raise InputError(f"{path} is empty.")
    if amount % per_frame:
        raise InputError(
            f"{path} is cut short or has another layout: its {amount:,} {unit} are "
            f"{amount / per_frame:.2f} frames of {per_frame:,}. See {option('size')}, "
            f"{option('dump_type')} and {option('dump_packed')}."
        )
    return amount // per_frame
