"""Chooses the sizes of the pictures that the report shows.

Without buffers, a part of a picture stands for the whole, so small pictures do. With buffers, a
stage may measure the frame or divide it into zones, so every picture must be a whole one.
"""

import math

from emulator._base.limits import check_picture_size
from emulator._base.picture import Size
from emulator._panel.inversion import negatives
from emulator._profile.compiled import CompiledProfile
from emulator._stages.custom.stage import Custom
from emulator._stages.measuring.statistics import Statistics
from emulator._stages.stage import Stage

_USER_FIELD_SIDE = 64
"""The side of a field in source pixels, if the pipeline has a stage whose tile is not known."""
_MAX_TILE_SIDE = 512
_SMALLEST_PICTURE = (160, 90)
"""Other pictures are whole multiples of this one, so that a window of 1% has whole pixels."""
_SCALE_WITH_BUFFERS, _FULL_HD_SCALE = 2, 12
_PIXELS_A_ZONE, _FEWEST_PIXELS_A_ZONE = 16, 4


def tile_shape(compiled: CompiledProfile) -> tuple[int, int]:
    """Return the panel rows and columns after which every stage and inversion scheme repeats."""
    span, stages = compiled.format().span, compiled.pipeline.stages
    rows, columns = _inversion_tile(compiled)
    if any(map(_has_unknown_tile, stages)):
        return _at_least(_USER_FIELD_SIDE, rows), _at_least(_USER_FIELD_SIDE, columns) // span
    for stage in stages:
        if stage.tile:
            rows = math.lcm(rows, stage.tile[0])
            columns = math.lcm(columns, stage.tile[1] * stage.input.span)
    return min(rows, 2 * _MAX_TILE_SIDE), min(columns // span, _MAX_TILE_SIDE)


def field_size(compiled: CompiledProfile) -> Size:
    """Return the source size of a flat field: whole tiles, with a pixel in every zone."""
    if native := native_size(compiled):
        return native
    rows, columns = tile_shape(compiled)
    width, height = _pixels_for_zones(compiled, 1)
    return _at_least(width, columns * compiled.format().span), _at_least(height, rows)


def picture_size(compiled: CompiledProfile) -> Size:
    """Return the source size of the windows and the checkerboard, at which zones are resolved."""
    if native := native_size(compiled):
        return native

    def scale_for(pixels_a_zone: int) -> int:
        wanted = zip(_pixels_for_zones(compiled, pixels_a_zone), _SMALLEST_PICTURE, strict=True)
        return max(-(-pixels // smallest) for pixels, smallest in wanted)

    scale = max(
        min(scale_for(_PIXELS_A_ZONE), _FULL_HD_SCALE),
        scale_for(_FEWEST_PIXELS_A_ZONE),
        _SCALE_WITH_BUFFERS if compiled.pipeline.writers else 1,
    )
    width, height = (scale * side for side in _SMALLEST_PICTURE)
    check_picture_size(width, height, f"a picture with all the zones of {compiled.profile.name}")
    return width, height


def pattern_size(compiled: CompiledProfile, period: Size) -> Size:
    """Return the source size for a fine pattern that repeats after `period`.

    With buffers it is repeated to fill a picture, so that no zone sees only its black lines.
    """
    width, height = picture_size(compiled) if compiled.pipeline.writers else period
    return _at_least(width, period[0]), _at_least(height, period[1])


def native_size(compiled: CompiledProfile) -> Size | None:
    """Return panel.size if there are buffers, because a stage may then count on its pixels."""
    return compiled.profile.panel.size if compiled.pipeline.writers else None


def _inversion_tile(compiled: CompiledProfile) -> tuple[int, int]:
    """Return the rows and source columns after which all the inversion schemes repeat."""
    span, channels = compiled.format().span, compiled.format().channels
    rows, signs = negatives(compiled.light.inversion).shape
    return math.lcm(4, rows), math.lcm(2, math.lcm(signs, channels) // channels) * span


def _has_unknown_tile(stage: Stage) -> bool:
    """Built-in stages with buffers need whole frames, but they leave a flat field flat."""
    return isinstance(stage, Custom) or not (stage.tile or stage.buffer or stage.reads)


def _pixels_for_zones(compiled: CompiledProfile, lamp_side: int) -> Size:
    """Return the source size in which each zone of the backlight is `lamp_side` pixels a side,
    and each zone that a stage measures has a pixel."""
    pipeline = compiled.pipeline
    sizes = [(s.zones[0] * s.input.span, s.zones[1]) for s in pipeline.stages_of(Statistics)]
    if lamps := compiled.light.backlight:
        columns, rows = pipeline.buffer_size(lamps.buffer, (1, 1))
        sizes.append((lamp_side * columns * compiled.format().span, lamp_side * rows))
    widths, heights = zip((1, 1), *sizes, strict=True)
    return max(widths), max(heights)


def _at_least(length: int, step: int) -> int:
    return -(-length // step) * step
