"""The pixel probe: one pixel's value after every stage, its drive over the cycle, and its light."""

import weakref
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import Coords
from emulator._base.names import CHANNELS
from emulator._base.picture import Pictures
from emulator._panel.inversion import polarity
from emulator._render.gpu.backend import GpuBackend
from emulator._render.reference.chain import run_stages
from emulator._render.reference.input import input_stage
from emulator._render.request import Output
from emulator._render.timeline import Panel
from emulator._stages.pipeline import Pipeline

_LISTED_FRAMES = 8
_MARKS_A_LINE = 32
_MAX_FRAMES = 64
"""Of a longer cycle only so many are worked out, around the current one."""


def probe_lines(panel: Panel[GpuBackend], x: int, y: int, frame: int) -> list[str]:
    """Lines for a fixed-width font."""
    compiled, pictures = panel.compiled, panel.pictures_in(frame)
    x, names = min(x, pictures[0].size[0] - 1), compiled.stage_names()
    width = max(8, *(len(name) + 1 for name in names))
    channels = CHANNELS[: compiled.format().channels]
    lines = [f"{'':{width}} bits" + "".join(f"{name:>7}" for name in channels)]
    for name in names:
        codes = _reader(panel)(compiled.stage_index(name), pictures, frame % compiled.cycle, x, y)
        bits = compiled.format(name).depth_text
        lines.append(f"{name:{width}}{bits:>5}" + "".join(f"{c:7}" for c in codes))
    period = compiled.pipeline.period()
    if period == 1:
        return lines
    first, phase = divmod(frame % period, _MAX_FRAMES)
    frames = range(first * _MAX_FRAMES, min(period, (first + 1) * _MAX_FRAMES))
    heading = "" if len(frames) == period else f"frames {frames[0]} to {frames[-1]} of {period}"
    held = pictures[:1] * len(pictures)
    return [*lines, heading, *_cycle(_drives(panel, held, frames, x, y), phase)]


def light_lines(panel: Panel[GpuBackend], x: int, y: int, frame: int, is_still: bool) -> list[str]:
    """The polarities in this frame, and the light: of this frame, and of a still's whole cycle."""
    compiled, pictures = panel.compiled, panel.pictures_in(frame)
    x, drive = min(x, pictures[0].size[0] - 1), compiled.format()
    coords = Coords.of(np.empty((drive.channels, 1, 1)), y, x // drive.span)
    signs = polarity(compiled.light.inversion, coords, frame).ravel()
    marks = "  ".join(
        f"{name}{'+' if s > 0 else '−'}" for name, s in zip(CHANNELS, signs, strict=False)
    )
    moments = {"frame": (frame % compiled.cycle, False), "cycle": (0, True)}
    lines = [f"polarity  {marks}", f"{'cd/m²':>15}{'x':>8}{'y':>8}"]
    for name, moment in (moments if is_still else {"frame": (frame, False)}).items():
        xyz = _light(weakref.ref(panel), weakref.ref(pictures[0]), x, y, *moment)
        lines.append("{:6}{:9.4g}{:8.4f}{:8.4f}".format(name, xyz[1], *xyz[:2] / xyz.sum()))
    return lines


@lru_cache(4 * _MAX_FRAMES)
def _light(
    weak: weakref.ref[Panel[GpuBackend]], _: object, x: int, y: int, frame: int, over_cycle: bool
) -> Array:
    """It is kept, since a slow crystal's light takes a pass over the whole picture."""
    panel, output = weak(), Output(view="perceived" if over_cycle else "light")
    assert panel is not None
    return panel.backend.pixel_light(panel.prepare(output, frame), x, y, over_cycle)


def _reader(panel: Panel[GpuBackend]) -> Callable[[int, Pictures, int, int, int], Array]:
    """numpy is quicker where it can run one pixel alone. Otherwise the shaders are asked."""
    pipeline = panel.compiled.pipeline
    if pipeline.is_pointwise:
        return lambda *arguments: _pointwise(pipeline, *arguments)
    return panel.backend.pixel


def _pointwise(
    pipeline: Pipeline, count: int, pictures: Pictures, frame: int, x: int, y: int
) -> Array:
    span = pipeline.format(count).span
    left = x - x % span
    arriving = [
        input_stage(each.pixels[y : y + 1, left : left + span], each.maximum, pipeline.input.bits)
        for each in pictures[: pipeline.history(count) + 1]
    ]
    return run_stages(pipeline.stages[:count], arriving, frame, y, left)[:, 0, 0]


@lru_cache(2)
def _drives(panel: Panel[GpuBackend], pictures: Pictures, frames: range, x: int, y: int) -> Array:
    read, count = _reader(panel), len(panel.compiled.pipeline)
    return np.array([read(count, pictures, frame, x, y) for frame in frames], np.int64)


def _cycle(drives: Array, phase: int) -> list[str]:
    """The codes of a short cycle; for a long one, the lowest and how far each is above it."""
    if len(drives) <= _LISTED_FRAMES:
        width = len(str(drives.max())) + 1
        rows = ["".join(f"{code:{width}}" for code in codes) for codes in drives.T]
        cursor = " " * (width * (phase + 1) - 1)
    else:
        first, lowest = phase - phase % _MARKS_A_LINE, drives.min(axis=0)
        marks = np.array(list("·+23456789#")).take(drives - lowest, mode="clip")
        rows = [
            f"{low:6} {''.join(row)}"
            for low, row in zip(lowest, marks[first : first + _MARKS_A_LINE].T, strict=True)
        ]
        cursor = " " * (7 + phase - first)
    means = drives.mean(axis=0)
    lines = [
        f"{name}{row}  mean {mean:.3f}"
        for name, row, mean in zip(CHANNELS, rows, means, strict=False)
    ]
    return [*lines, f" {cursor}▲"]
