"""Comparing a picture with a larger capture that has a border around it."""

from emulator._captures.borders import cut_capture, locate, region_text, size_of, surrounds
from emulator._captures.reader import CaptureReader
from emulator._compare.result import Comparison, Cut


def cut_border(result: Comparison) -> None:
    """Where one side has just the region's size, cut the region from the other, larger one."""
    if (sides := _larger_and_smaller(result)) is None:
        return
    (larger, smaller), region = sides, result.rules.region
    if region and region[2:] == size_of(smaller.first):
        side = "a" if larger is result.a else "b"
        result.cut = Cut(side, region, size_of(larger.first))
        part = cut_capture(larger, region)
        result.a, result.b = (part, smaller) if side == "a" else (smaller, part)


def border_advice(result: Comparison) -> list[str]:
    """How to compare captures of two sizes. Nothing is cut unasked, since that could pass."""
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
        return None  # Each of its pixels stands for two.
    return (larger, smaller) if surrounds((wide, other_rows), (narrow, rows)) else None
