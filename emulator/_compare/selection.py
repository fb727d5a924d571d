"""Limits a comparison to some pixels: a region, a mask, or the picture inside a border."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError, inform
from emulator._base.option_values import Box, check_inside
from emulator._base.picture import Size
from emulator._captures.borders import (
    cut_capture,
    cut_frame,
    locate,
    region_text,
    size_of,
    surrounds,
)
from emulator._captures.reader import CaptureReader
from emulator._compare.result import Comparison, Cut
from emulator._formats.npy import open_npy
from emulator._render.reference.input import input_stage
from emulator._sources.open import open_media

_SOFT_SHARE = 0.1
"""The share of a mask's pixels that may be grey, as the edges of a brush stroke are."""


def selected_pixels(size: Size, region: Box | None, mask: Path | Array | None) -> Array | None:
    """Return (rows, columns) of booleans for the pixels to compare, or None for all of them."""
    if region is None and mask is None:
        return None
    selected = np.zeros(size[::-1], bool)
    check_inside(region := region or (0, 0, *size), size)
    left, top, width, height = region
    selected[top : top + height, left : left + width] = True
    if mask is not None:
        selected = _apply_mask(selected, *_load_mask(mask))
    return selected


def selected_in_part(size: Size, region: Box, mask: Path | Array | None) -> Array | None:
    """Return the pixels to compare within a region that was cut from a capture of `size`.

    The mask may have the size of the region or that of the whole capture.
    """
    if mask is None:
        return None
    name, values = _load_mask(mask)
    if values.shape[1::-1] == size:
        values = cut_frame(values, region)
    return _apply_mask(np.ones((region[3], region[2]), bool), name, values)


def only_selected(capture: CaptureReader, selected: Array | None) -> CaptureReader:
    """Return a capture whose frames hold just the selected pixels, in one row, for lining up."""
    if selected is None:
        return capture

    class Selection(CaptureReader):
        def frames(self) -> Iterator[Array]:
            return (frame[selected][np.newaxis] for frame in capture.frames())

    selection = Selection(capture.name, capture.read, capture.manifest, capture.count)
    selection.damaged_frames = capture.damaged_frames
    return selection


def _load_mask(mask: Path | Array) -> tuple[str, Array]:
    """Return what messages call the mask, and its values."""
    return (
        (f"the mask {mask}", _read_mask_file(mask))
        if isinstance(mask, Path)
        else ("the mask", mask)
    )


def _apply_mask(selected: Array, name: str, values: Array) -> Array:
    selected = selected & _white_pixels(values, name, size_of(selected))
    if not selected.any():
        raise InputError(f"{name} leaves nothing to compare: it must be white where to look.")
    return selected


def _read_mask_file(path: Path) -> Array:
    if path.suffix.lower() == ".npy":
        return open_npy(path).whole()
    source = open_media(path)
    if not source.is_still:
        raise InputError(f"the mask {path} must be one still picture.")
    picture = source.first
    return np.moveaxis(input_stage(picture.pixels, picture.maximum, 16), 0, 2)


def _white_pixels(values: Array, name: str, size: Size) -> Array:
    is_picture = values.ndim == 3 and values.shape[2] in (1, 3)
    if values.dtype.kind not in "biuf" or not (values.ndim == 2 or is_picture):
        raise InputError(f"{name} holds {values.dtype} of {values.shape}, not (height, width).")
    if values.shape[1::-1] != size:
        raise InputError(
            "{} is {}x{}, but the captures are {}x{}.".format(name, *values.shape[1::-1], *size)
        )
    grey = values.mean(axis=2) if is_picture else values.astype(float)
    soft = np.count_nonzero((grey != 0) & (grey != grey.max()))
    if soft > _SOFT_SHARE * grey.size or not grey.min() >= 0 or (0 < grey.min() < grey.max()):
        raise InputError(f"{name} must be white where pixels are compared, and black elsewhere.")
    if soft:
        inform(f"{name}: {soft:,} grey pixels count as black or white, whichever is nearer.")
    return grey > grey.max() / 2


def cut_border(result: Comparison) -> None:
    """If the smaller capture has exactly the region's size, cut the region from the larger one."""
    if (sides := _larger_and_smaller(result)) is None:
        return
    (larger, smaller), region = sides, result.rules.region
    if region and region[2:] == size_of(smaller.first):
        side = "a" if larger is result.a else "b"
        result.cut = Cut(side, region, size_of(larger.first))
        part = cut_capture(larger, region)
        result.a, result.b = (part, smaller) if side == "a" else (smaller, part)


def border_advice(result: Comparison) -> list[str]:
    """Suggest a region if the larger capture has a border around a picture of the smaller size.

    The border is never cut unless the user asks, because that could make a wrong capture pass.
    """
    if (sides := _larger_and_smaller(result)) is None:
        return []
    larger, smaller = sides
    if (found := locate(larger, smaller.frames())) is None:
        return []
    advice = "{} has an even border around a picture of {}x{}. To compare that alone, give {}."
    doubt = " The picture's edges look like the border, so its place is a guess."
    advice = advice.format(larger.name, *size_of(smaller.first), region_text(found.region))
    return [advice if found.is_certain else advice + doubt]


def _larger_and_smaller(result: Comparison) -> tuple[CaptureReader, CaptureReader] | None:
    smaller, larger = sorted((result.a, result.b), key=lambda each: size_of(each.first))
    (rows, narrow, channels), (other_rows, wide, _) = smaller.first.shape, larger.first.shape
    is_rgbw = smaller.manifest.pairs_pixels if smaller.manifest else channels == 4
    if result.rules.average and is_rgbw and rows == other_rows and narrow == -(-wide // 2):
        return None  # It has no border: each RGBW pixel stands for two.
    return (larger, smaller) if surrounds((wide, other_rows), (narrow, rows)) else None
