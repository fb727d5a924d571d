"""Chooses the sizes of the pictures that the report shows.

Without buffers, a part of a picture stands for the whole, so small pictures do. With buffers, a
stage may measure the frame or divide it into zones, so every picture must be a whole one.
So it must on an uneven panel with a user's stage, which may correct each place differently.
"""

import math

from emulator._analysis.report.meter import PATCH
from emulator._base.limits import check_picture_size
from emulator._base.picture import Size
from emulator._panel.inversion import sign_period
from emulator._profile.compiled import CompiledProfile
from emulator._stages.custom.stage import Custom
from emulator._stages.measuring.statistics import Statistics
from emulator._stages.spr import Spr
from emulator._stages.stage import Stage

_USER_FIELD_SIDE = 64
"""The side of a field in source pixels, if the pipeline has a stage whose tile is not known."""
_MAX_TILE_SIDE = 512
_SMALLEST_PICTURE = (160, 90)
"""Other pictures are whole multiples of this one, so that a window of 1% has whole pixels."""
_SCALE_OF_WHOLE_PICTURES, _FULL_HD_SCALE = 2, 12
_PIXELS_A_ZONE, _FEWEST_PIXELS_A_ZONE = 16, 4
_PIXELS_A_CELL = 4
_SMALLEST_WHOLE_PICTURE = (320, 180)


def has_users_stage(compiled: CompiledProfile) -> bool:
    """Whether a stage may treat each place on the panel differently."""
    return any(map(_has_unknown_tile, compiled.pipeline.stages))


def may_correct_mura(compiled: CompiledProfile) -> bool:
    """Whether the maps and the stages must be run together on the whole panel."""
    return bool(compiled.light.maps) and has_users_stage(compiled)


def needs_whole_pictures(compiled: CompiledProfile) -> bool:
    return bool(compiled.pipeline.writers) or may_correct_mura(compiled)


def tile_shape(compiled: CompiledProfile) -> tuple[int, int]:
    """Return the panel rows and columns after which every stage and inversion scheme repeats."""
    if not has_users_stage(compiled):
        return known_tile(compiled)
    (rows, columns), span = _inversion_tile(compiled), compiled.format().span
    return _at_least(_USER_FIELD_SIDE, rows), _at_least(_USER_FIELD_SIDE, columns) // span


def known_tile(compiled: CompiledProfile) -> tuple[int, int]:
    """Return what `tile_shape` would, if there were only the stages that state their tiles."""
    rows, columns = _inversion_tile(compiled)
    for stage in compiled.pipeline.stages:
        if stage.tile:
            rows = math.lcm(rows, stage.tile[0])
            columns = math.lcm(columns, stage.tile[1] * stage.input.span)
    down, across = layout_steps(compiled)
    return (
        min(rows, 2 * _MAX_TILE_SIDE // down * down),
        min(columns // compiled.format().span, _MAX_TILE_SIDE // across * across),
    )


def layout_steps(compiled: CompiledProfile) -> tuple[int, int]:
    """Return the fewest rows and columns that are even in number and hold the layout's tiles."""
    _, rows, columns = compiled.light.layout.present.shape
    return math.lcm(2, rows), math.lcm(2, columns)


def rendering_reach(compiled: CompiledProfile) -> int:
    """Return by how many pixels the stages may move light, when they render for a layout."""
    is_shared = compiled.light.layout.is_shared
    return sum(stage.radius for stage in compiled.pipeline.stages) if is_shared else 0


def field_size(compiled: CompiledProfile) -> Size:
    """Return the source size of a flat field: whole tiles, with a pixel in every zone."""
    if native := native_size(compiled):
        return native
    if may_correct_mura(compiled):
        return _multiple_of_smallest(compiled, _scale_for_tiles(compiled))
    rows, columns = tile_shape(compiled)
    width, height = _pixels_for_zones(compiled, 1)
    return _at_least(width, columns * compiled.format().span), _at_least(height, rows)


def picture_size(compiled: CompiledProfile) -> Size:
    """Return the source size of the windows and the checkerboard, at which zones are resolved."""
    if compiled.light.maps:
        return uniformity_size(compiled)
    least = _SCALE_OF_WHOLE_PICTURES if compiled.pipeline.writers else 1
    least = max(least, _scale_for_layout(compiled))
    return native_size(compiled) or _multiple_of_smallest(compiled, least)


def uniformity_size(compiled: CompiledProfile) -> Size:
    """Return the source size at which the maps are resolved, and the meter sees whole tiles.

    A map as fine as a picture is taken for a camera's image, and gets a pixel for each cell.
    """
    if native := compiled.profile.panel.size:
        return native
    span, scale = compiled.format().span, _scale_for_tiles(compiled)
    maps = [(each.cells.shape[1] * span, len(each.cells)) for each in compiled.light.maps]
    for width, height in maps:
        if width < _SMALLEST_WHOLE_PICTURE[0] or height < _SMALLEST_WHOLE_PICTURE[1]:
            wanted = _scale_for((_PIXELS_A_CELL * width, _PIXELS_A_CELL * height))
            scale = max(scale, min(wanted, _FULL_HD_SCALE))
    widths, heights = zip(_multiple_of_smallest(compiled, scale), *maps, strict=True)
    size = max(widths), max(heights)
    check_picture_size(*size, f"a picture with all the cells of {compiled.profile.name}'s maps")
    return size


def pattern_size(compiled: CompiledProfile, period: Size) -> Size:
    """Return the source size for a fine pattern that repeats after `period`.

    With buffers it is repeated to fill a picture, so that no zone sees only its black lines.
    """
    if may_correct_mura(compiled):
        return field_size(compiled)
    width, height = picture_size(compiled) if compiled.pipeline.writers else period
    return _at_least(width, period[0]), _at_least(height, period[1])


def native_size(compiled: CompiledProfile) -> Size | None:
    """Return panel.size if pictures must be whole, because a stage may count on its pixels."""
    return compiled.profile.panel.size if needs_whole_pictures(compiled) else None


def _multiple_of_smallest(compiled: CompiledProfile, least: int) -> Size:
    """Return a size that resolves the zones, and is at least so many times the smallest."""
    scale = max(
        min(_scale_for(_pixels_for_zones(compiled, _PIXELS_A_ZONE)), _FULL_HD_SCALE),
        _scale_for(_pixels_for_zones(compiled, _FEWEST_PIXELS_A_ZONE)),
        least,
    )
    width, height = (scale * side for side in _SMALLEST_PICTURE)
    check_picture_size(width, height, f"a picture with all the zones of {compiled.profile.name}")
    return width, height


def _scale_for(size: Size) -> int:
    return max(-(-pixels // least) for pixels, least in zip(size, _SMALLEST_PICTURE, strict=True))


def _scale_for_layout(compiled: CompiledProfile) -> int:
    """Return the scale at which the meter's patch is as high as the layout's tile is long."""
    return math.ceil(max(layout_steps(compiled)) / int(PATCH * _SMALLEST_PICTURE[1]))


def _scale_for_tiles(compiled: CompiledProfile) -> int:
    """Return the scale at which a tile fits into the meter's patch, as far as full HD."""
    rows, columns = known_tile(compiled)
    wanted = _scale_for((round(columns * compiled.format().span / PATCH), round(rows / PATCH)))
    return min(max(wanted, _SCALE_OF_WHOLE_PICTURES, _scale_for_layout(compiled)), _FULL_HD_SCALE)


def _inversion_tile(compiled: CompiledProfile) -> tuple[int, int]:
    """Return the rows and source columns after which the layout and all the schemes repeat."""
    rows, columns = sign_period(compiled.light.inversion, compiled.light.layout)
    return rows, columns * compiled.format().span


def _has_unknown_tile(stage: Stage) -> bool:
    """Built-in stages that measure need whole frames, but they leave a flat field flat.

    `spr` reads its neighbours, but it repeats with the layout.
    """
    return isinstance(stage, Custom) or not (
        isinstance(stage, Spr) or stage.tile or stage.buffer or stage.reads or stage.steps
    )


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
