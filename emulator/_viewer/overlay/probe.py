"""The pixel probe: a pixel's codes after every stage, its cell in every buffer, and its light."""

import weakref
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import Coords
from emulator._base.names import CHANNELS
from emulator._base.picture import Pictures
from emulator._panel.layout import Layout
from emulator._render.gpu.backend import GpuBackend
from emulator._render.reference.chain import run_stages
from emulator._render.reference.input import input_stage
from emulator._render.request import Output
from emulator._render.timeline import Panel
from emulator._stages.buffers import CELL_VALUES
from emulator._stages.pipeline import Pipeline

_LISTED_FRAMES = 8
_MARKS_PER_LINE = 32
_MAX_FRAMES = 64
"""If a cycle is longer, only a block of this many frames, with the current one, is worked out."""


def probe_lines(panel: Panel[GpuBackend], x: int, y: int, frame: int) -> list[str]:
    """List a pixel's codes after each stage, and its drive over a cycle, for a fixed-width font.

    With feedback there is no cycle, so only this frame is described.
    """
    compiled, pictures = panel.compiled, panel.pictures_in(frame)
    names = [name for name in compiled.stage_names() if name not in compiled.pipeline.writers]
    x = min(x, pictures[0].size[0] - 1)
    panel.prepare(Output("input"), frame)  # With feedback, this loads the frame's memory.
    width = max(8, *(len(name) + 1 for name in names))
    channels = CHANNELS[: compiled.format().channels]
    lines = [f"{'':{width}} bits" + "".join(f"{name:>7}" for name in channels)]
    read = _pixel_reader(panel)
    for name in names:
        codes = read(compiled.stage_index(name), pictures, frame % compiled.cycle, x, y)
        bits = compiled.format(name).depth_text
        lines.append(f"{name:{width}}{bits:>5}" + "".join(f"{c:7}" for c in codes))
    period = compiled.pipeline.period()
    if period == 1 or compiled.pipeline.has_feedback:
        return lines
    first, phase = divmod(frame % period, _MAX_FRAMES)
    frames = range(first * _MAX_FRAMES, min(period, (first + 1) * _MAX_FRAMES))
    heading = "" if len(frames) == period else f"frames {frames[0]} to {frames[-1]} of {period}"
    held = pictures[:1] * len(pictures)
    return [*lines, heading, *_cycle_lines(_drives(panel, held, frames, x, y), phase)]


def buffer_lines(panel: Panel[GpuBackend], x: int, y: int, frame: int) -> list[str]:
    """List the cell of each buffer that a pixel lies in, as `statistics` counts zones."""
    source, rows = panel.pictures_in(frame)[0].size, [["buffer", "row", "col", *CELL_VALUES]]
    for name, writer in panel.compiled.pipeline.writers.items():
        width, height = writer.input.size(source)
        with panel.backend.buffer(name, panel.prepare(Output(name), frame)) as cells:
            column = min(x // writer.input.span, width - 1) * cells.size[0] // width
            row = y * cells.size[1] // height
            rows.append([name, *map(str, (row, column, *cells.read_cell(column, row)))])
    first, *others = (max(map(len, texts)) for texts in zip(*rows, strict=True))
    lines = [
        f"{name:{first}}"
        + "".join(f"{text:>{max(5, width + 2)}}" for text, width in zip(texts, others, strict=True))
        for name, *texts in rows
    ]
    return ["", *lines] if len(rows) > 1 else []


def light_lines(panel: Panel[GpuBackend], x: int, y: int, frame: int, is_still: bool) -> list[str]:
    """List a pixel's subpixels, polarities, backlight, values in the maps and light in this frame.

    For a still without feedback, add the cycle's mean.
    """
    compiled, pictures = panel.compiled, panel.pictures_in(frame)
    x, drive = min(x, pictures[0].size[0] - 1), compiled.format()
    coords = Coords.of(np.empty((drive.channels, 1, 1)), y, x // drive.span)
    signs = compiled.light.polarity(coords, frame).ravel()
    marks = "  ".join(
        f"{name}{'+' if s > 0 else '−'}" for name, s in zip(CHANNELS, signs, strict=False) if s
    )
    readings = {"frame": (frame % compiled.cycle, False), "cycle": (0, True)}
    has_cycle = is_still and not compiled.pipeline.has_feedback
    lines = [*_subpixel_lines(compiled.light.layout, x, y), f"polarity  {marks}"]
    if compiled.profile.panel.backlight:
        phase = panel.prepare(Output(view="backlight"), frame)
        lines.append(f"backlight {panel.backend.pixel_backlight(phase, x, y):.4g}")
    for each in compiled.light.maps:
        values = each.at(coords.y.ravel(), coords.x.ravel(), drive.size(pictures[0].size)).ravel()
        lines.append(f"{each.KEY.removesuffix('_map'):10}" + " ".join(f"{v:.4f}" for v in values))
    lines.append(f"{'cd/m²':>15}{'x':>8}{'y':>8}")
    for name, reading in (readings if has_cycle else {"frame": (frame, False)}).items():
        xyz = _light(weakref.ref(panel), weakref.ref(pictures[0]), x, y, *reading)
        # Where the lamps are off there is no light, and so no chromaticity.
        xy = [f"{each / xyz.sum():.4f}" if xyz.any() else "–" for each in xyz[:2]]
        lines.append("{:6}{:9.4g}{:>8}{:>8}".format(name, xyz[1], *xy))
        if name == "frame" and (duty := compiled.light.pulses.duty) < 1:
            lines.append(f"{'pulse':6}{xyz[1] / duty:9.4g}")
    return lines


def _subpixel_lines(layout: Layout, x: int, y: int) -> list[str]:
    """Name a pixel's stripes from left to right, each with the factor by which it is brighter."""
    if layout.is_usual:
        return []
    row = layout.tile[y % len(layout.tile)]
    stripes, factors = row[x % len(row)], dict(zip(CHANNELS, layout.factors, strict=False))
    lines = ["subpixels " + "  ".join(f"{name} ×{factors[name]:.3g}" for name in stripes)]
    if missing := [name for name in factors if name not in stripes]:
        lines.append(f"missing   {' '.join(missing)}: dark at any code")
    return lines


@lru_cache(4 * _MAX_FRAMES)
def _light(
    weak: weakref.ref[Panel[GpuBackend]], _: object, x: int, y: int, frame: int, over_cycle: bool
) -> Array:
    """Return a pixel's light as XYZ, in cd/m². The unnamed argument keys the cache by picture.

    The result is cached because a slow liquid crystal needs a pass over the whole picture.
    """
    panel, output = weak(), Output(view="perceived" if over_cycle else "light")
    assert panel is not None
    return panel.backend.pixel_light(panel.prepare(output, frame), x, y, over_cycle)


def _pixel_reader(panel: Panel[GpuBackend]) -> Callable[[int, Pictures, int, int, int], Array]:
    """Choose how to read one pixel's codes.

    numpy is quicker if the pipeline can run on that pixel alone. Otherwise the shaders are used.
    """
    pipeline = panel.compiled.pipeline
    if pipeline.is_pointwise:
        return lambda *arguments: _pointwise_codes(pipeline, *arguments)
    return panel.backend.pixel


def _pointwise_codes(
    pipeline: Pipeline, stage_index: int, pictures: Pictures, frame: int, x: int, y: int
) -> Array:
    span = pipeline.format(stage_index).span
    left = x - x % span
    arriving = [
        input_stage(each.pixels[y : y + 1, left : left + span], each.maximum, pipeline.input.bits)
        for each in pictures[: pipeline.history(stage_index) + 1]
    ]
    return run_stages(pipeline.stages[:stage_index], arriving, frame, y, left)[:, 0, 0]


@lru_cache(2)
def _drives(panel: Panel[GpuBackend], pictures: Pictures, frames: range, x: int, y: int) -> Array:
    """Return a pixel's drive codes in the given frames, as (frames, channels)."""
    read, stage_index = _pixel_reader(panel), len(panel.compiled.pipeline)
    return np.array([read(stage_index, pictures, frame, x, y) for frame in frames], np.int64)


def _cycle_lines(drives: Array, phase: int) -> list[str]:
    """Show (frames, channels) drive codes as one line for each channel, and point at `phase`.

    A short cycle lists its codes. A long one gives the lowest code, and then a mark for each frame
    that says how far its code is above that.
    """
    if len(drives) <= _LISTED_FRAMES:
        width = len(str(drives.max())) + 1
        rows = ["".join(f"{code:{width}}" for code in codes) for codes in drives.T]
        cursor = " " * (width * (phase + 1) - 1)
    else:
        first, lowest = phase - phase % _MARKS_PER_LINE, drives.min(axis=0)
        marks = np.array(list("·+23456789#")).take(drives - lowest, mode="clip")
        rows = [
            f"{low:6} {''.join(row)}"
            for low, row in zip(lowest, marks[first : first + _MARKS_PER_LINE].T, strict=True)
        ]
        cursor = " " * (7 + phase - first)
    means = drives.mean(axis=0)
    lines = [
        f"{name}{row}  mean {mean:.3f}"
        for name, row, mean in zip(CHANNELS, rows, means, strict=False)
    ]
    return [*lines, f" {cursor}▲"]
