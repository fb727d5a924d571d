"""Chooses the part of a capture to inspect, and the part of the source that belongs to it."""

from emulator._base.errors import InputError
from emulator._base.option_values import Box
from emulator._base.picture import Picture
from emulator._base.wording import option
from emulator._captures.borders import (
    cut_capture,
    cut_frame,
    inside_border,
    locate,
    region_text,
    size_of,
    surrounds,
)
from emulator._captures.reader import CaptureReader

_NOTABLE_BORDER = 0.1
"""The share of a capture that a border must take to be worth a note."""


def cut_to_region(
    capture: CaptureReader, source: Picture | None, region: Box | None
) -> tuple[CaptureReader, Picture | None, Box | None]:
    """Return the capture and the source, both cut to the region, and the region itself.

    If either already has the region's size, it is not cut. If no region is given and the source is
    smaller than the capture, the source is looked for inside a border.
    """
    size = size_of(capture.first)
    if region is None and source and surrounds(size, source.size):
        region = _found_region(capture, source)
    if region is None:
        return capture, source, None
    if source and source.size != region[2:]:
        if size not in (source.size, region[2:]):
            raise InputError(
                "the source is {}x{}, but must have the size of {} or that of {}, {}x{}.".format(
                    *source.size, option("region"), capture.name, *size
                )
            )
        source = Picture(cut_frame(source.pixels, region).copy(), source.maximum)
        if size == region[2:]:
            return capture, source, region
    return cut_capture(capture, region), source, region


def unexplained_border(capture: CaptureReader, source: Picture | None) -> Box | None:
    """Return the rectangle inside a wide border that the capture has but its source does not."""
    box, (width, height) = inside_border(capture.frames()), size_of(capture.first)
    if box is None or box[2] * box[3] > (1 - _NOTABLE_BORDER) * width * height:
        return None
    return None if source and inside_border([source.pixels]) == box else box


def _found_region(capture: CaptureReader, source: Picture) -> Box:
    found = locate(capture, [source.pixels])
    if found and found.is_certain:
        return found.region
    sizes = "the source is {}x{}, but {} is {}x{}.".format(
        *source.size, capture.name, *size_of(capture.first)
    )
    if found:
        raise InputError(
            f"{sizes} It has an even border, but the picture's edges look like it. Say where the "
            f"picture lies: perhaps {region_text(found.region)}."
        )
    raise InputError(
        f"{sizes} It must have been shown pixel for pixel. If it fills only a part of the "
        f"capture, give that as {option('region')}."
    )
