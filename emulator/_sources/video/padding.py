"""Telling whether the fourth byte of a video's pixels is alpha or padding.

Windows stores 32-bit RGB without saying whether the fourth byte means anything. Frame grabbers
leave it at 0, and FFmpeg reports it as alpha. We take it for padding only if it is 0 in every
frame.
"""

from dataclasses import replace
from fractions import Fraction

from emulator._base.errors import inform, warn
from emulator._base.picture import Picture
from emulator._sources.source import Reader


def is_padded(reader: Reader) -> bool:
    """Tell whether the fourth byte is padding. This decodes up to the first frame that uses it."""
    return reader.alpha == "undeclared" and _is_transparent(reader)


def padding_note(name: object) -> str:
    return f"{name} has a fourth byte that is 0 in every frame, so it is left out as padding."


def without_padding(reader: Reader, name: object) -> Reader:
    """Drop a fourth byte that is padding. Declared alpha is kept, even if it hides everything."""
    if is_padded(reader):
        inform(padding_note(name))
        return reader.mapped(lambda picture: replace(picture, pixels=picture.pixels[..., :3]))
    if reader.alpha == "declared" and _is_transparent(reader):
        warn(f"{name} is transparent in every frame, so it shows as black.")
    return reader


def _is_transparent(reader: Reader) -> bool:
    return all(_has_zero_alpha(frame.load()) for frame in reader.frames_from(Fraction(0)))


def _has_zero_alpha(picture: Picture) -> bool:
    return picture.pixels.shape[2] == 4 and not picture.pixels[..., 3].any()
