"""Opens the capture and the source that the user named, and inspects them."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np

from emulator._base.arrays import Array, code_dtype, rounded_ratio, with_channels
from emulator._base.errors import InputError, inform
from emulator._base.fields import Whole, whole
from emulator._base.options import RegionField
from emulator._base.picture import Picture, Size
from emulator._base.progress import Progress, silent, watched
from emulator._base.wording import option
from emulator._captures.borders import size_of
from emulator._captures.dumps import DumpOptions, open_alone
from emulator._captures.reader import CaptureReader, is_opaque
from emulator._inspect.findings import DitherFindings
from emulator._inspect.framing import cut_to_region, unexplained_border
from emulator._inspect.inspection import CaptureFacts, inspect_frames
from emulator._inspect.storage import inexact_storage
from emulator._render.reference.input import input_stage
from emulator._sources.open import SourceOptions, Supplied, is_pattern, open_source

_INPUT_DEPTHS = range(8, 15)


class InspectionHints(DumpOptions):
    input_bits: Annotated[Whole | None, whole(6, 14)] = None
    bits: Annotated[Whole | None, whole(1, 16)] = None
    region: RegionField = None


def inspect_capture(
    capture: Path | CaptureReader,
    source: str | Array | None,
    options: InspectionHints,
    with_pictures: bool,
    progress: Progress = silent,
) -> DitherFindings:
    if source is None and (options.bits or options.input_bits):
        raise InputError(
            f"{option('bits')} and {option('input_bits')} need {option('source')}, the picture "
            "that was shown."
        )
    if isinstance(capture, Path):
        if source is not None and not (
            options.size or (isinstance(source, str) and is_pattern(source))
        ):
            size = _shown_picture(source, (1, 1), options.input_bits).size
            options = options.model_copy(update={"size": size})
        capture = open_alone(capture, options)
    if capture.manifest and capture.manifest.stage == "light":
        raise InputError(f"{capture.name} holds light, but a dither is told from codes.")
    if capture.is_buffer:
        raise InputError(f"{capture.name} holds a buffer, but a dither is told from codes.")
    for note in capture.notes:
        inform(note)
    region, shown = options.region, None
    if source is not None:
        size = region[2:] if region else size_of(capture.first)
        shown = _shown_picture(source, size, options.input_bits)
    part, shown, region = cut_to_region(capture, shown, region)
    frames = watched(_device_frames(part), progress, "Reading", part.known_count)
    known = CaptureFacts(shown, options.bits, part.bits, inexact_storage(capture))
    findings = inspect_frames(part.name, frames, known, with_pictures)
    is_explained = region or (findings.clone and not findings.clone.wrong_samples)
    return replace(
        findings,
        region=region,
        is_region_found=region != options.region,
        inside_border=None if is_explained else unexplained_border(capture, shown),
    )


def _device_frames(capture: CaptureReader) -> Iterator[Array]:
    """Yield the frames without a grabber's opaque alpha, which is not a W channel."""
    has_alpha = is_opaque(capture.first) and not capture.manifest
    for frame in capture.frames():
        yield frame[..., :3] if has_alpha else frame
    if capture.damaged_frames:
        raise InputError(
            f"frame {min(capture.damaged_frames)} of {capture.name} is not as recorded."
        )


def _shown_picture(spec: str | Array, size: Size, bits: int | None) -> Picture:
    """Read the source as input codes. A pattern is drawn at `size`, and at 8 bits by default."""
    is_array = not isinstance(spec, str) or spec.lower().endswith(".npy")
    read_at = bits or (_INPUT_DEPTHS[-1] if is_array else _INPUT_DEPTHS[0])
    name, supplied = (spec, None) if isinstance(spec, str) else (Supplied.NAME, Supplied([spec]))
    source = open_source(name, read_at, SourceOptions(supplied=supplied), size)
    if not source.is_still:
        raise InputError(
            f"{option('source')} must be one still, but {source.name} has more frames."
        )
    picture = source.first
    if is_array and not bits:
        return _as_input_codes(with_channels(picture.pixels, 3, axis=2), None)
    bits = bits or _depth_of(picture, source.name)
    codes = np.moveaxis(input_stage(picture.pixels, picture.maximum, bits), 0, 2)
    return _as_input_codes(codes, bits)


def _as_input_codes(codes: Array, bits: int | None) -> Picture:
    top = 2 ** (bits or max(_INPUT_DEPTHS[0], int(codes.max()).bit_length())) - 1
    return Picture(codes.astype(code_dtype(top), order="C"), top)


def _depth_of(picture: Picture, name: str) -> int:
    """Return the depth of a picture's codes. A 16-bit file often holds fewer bits, scaled up."""
    if picture.maximum < 2 ** _INPUT_DEPTHS[-1]:
        return max(_INPUT_DEPTHS[0], picture.maximum.bit_length())
    values = np.unique(picture.pixels).astype(np.int64)
    for bits in _INPUT_DEPTHS:
        codes = rounded_ratio(values * (2**bits - 1), picture.maximum)
        if np.abs(rounded_ratio(codes * picture.maximum, 2**bits - 1) - values).max() <= 1:
            return bits
    raise InputError(f"{name} has 16 bits. Give the device's as {option('input_bits')}.")
