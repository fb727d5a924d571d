"""Headless frames: each job uploads a new picture, draws it, and waits for the GL."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from emulator._base.arrays import Array
from emulator._base.names import View
from emulator._base.picture import Picture, Size
from emulator._base.resources import ASSETS
from emulator._benchmark.rows import CHAIN, FULL_HD, PROFILE, Row
from emulator._profile.compiled import load_compiled
from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.context import Gpu
from emulator._render.gpu.targets import PackedFrame
from emulator._render.panels import new_panel, open_panel
from emulator._render.request import Output
from emulator._verify.zone_stimulus import night

_Job = Callable[[int], object]

_WARM_UP = 3
_RGBW = {"rgbw.domain": "code"}
_PRIMARIES = {"panel.primaries": [[0.6, 0.34], [0.32, 0.58], [0.15, 0.08]]}
_RESPONSE = {"panel.rise_ms": 6, "panel.fall_ms": 3}
_CUBE = (np.moveaxis(np.indices((33, 33, 33)), 0, 3) / 32) ** 1.1


def _first(name: str, keys: dict[str, Any]) -> dict[str, Any]:
    return {"pipeline": [name, "gamma", "matrix", "expand", "frc"], name: keys}


def _dimming(**keys: float) -> dict[str, Any]:
    """Local dimming as `mini-led` has it. With a speed among the keys, it has feedback."""
    return {
        "pipeline": ["zones", "levels", "compensate", "gamma", "matrix", "expand", "frc"],
        "zones": {"type": "statistics", "size": [32, 18]},
        "levels": {"type": "dimming", "from": "zones", **keys},
        "compensate": {"type": "compensate"},
        "panel.backlight": "levels",
    }


_POINTWISE = _first("own", {"glsl": ASSETS / "benchmark/pointwise.glsl"})
_CASES: tuple[tuple[str, dict[str, Any], View, float | None], ...] = (
    ("gamma, matrix, expansion, FRC", {}, "signal", 2.5),
    (
        "+ a 3x3 stage",
        _first("own", {"glsl": ASSETS / "benchmark/blur.glsl", "radius": 1}),
        "signal",
        2.5,
    ),
    ("+ overdrive", _first("overdrive", {}) | _RESPONSE, "signal", 2.5),
    ("+ a 3D LUT of 33 nodes", _first("lut3d", {"file": _CUBE}), "signal", 2.5),
    ("+ RGBW", _RGBW, "signal", 4),
    ("+ RGBW in linear light", {"rgbw.domain": "linear"}, "signal", 4),
    ("+ light view", {}, "light", 4),
    ("+ light view, other primaries", _PRIMARIES, "light", 4),
    ("+ RGBW, light view", _RGBW, "light", 4),
    ("+ light view, response time", _PRIMARIES | _RESPONSE, "light", 8),
    ("+ RGBW, light view, response time", _RGBW | _PRIMARIES | _RESPONSE, "light", 8),
    ("+ local dimming, light view", _dimming(), "light", None),
    ("+ local dimming with feedback, light view", _dimming(rise=0.25, fall=0.1), "light", None),
)
"""Each case has its keys, its view, and the most times the copy that it should take, if any."""


def shader_rows(gpu: Gpu, rounds: int) -> Iterator[Row]:
    with gpu.current(), ExitStack() as stack:
        jobs = [
            _copy(gpu, stack),
            *(_frame(gpu, stack, FULL_HD, keys, view) for _, keys, view, _ in _CASES),
            _frame(gpu, stack, FULL_HD, _POINTWISE, "signal"),
        ]
        copy, *others, pointwise = _interleaved(gpu, jobs, rounds)
    yield Row("copy shader, 1080p", _milliseconds(copy), "ms")
    for (name, _, _, most), times in zip(_CASES, others, strict=True):
        ratio, is_first = float(np.median(times / copy)), name == _CASES[0][0]
        target, met = "", None
        if most:
            met = ratio <= most and (not is_first or _milliseconds(times) <= 1000 / 60)
            target = f"at most {most:g}, and 60 fps" if is_first else f"at most {most:g}"
        yield Row(name, _milliseconds(times), "ms", "times the copy", ratio, target, met)
    ratio = float(np.median(pointwise / others[0]))
    yield Row(
        "+ a pointwise stage",
        _milliseconds(pointwise),
        "ms",
        "times the chain",
        ratio,
        "at most 1.1",
        ratio <= 1.1,
    )


def size_rows(gpu: Gpu, rounds: int) -> Iterator[Row]:
    with gpu.current(), ExitStack() as stack:
        sizes = [(FULL_HD[0] * scale, FULL_HD[1] * scale) for scale in (1, 2, 4)]
        base, *larger = _interleaved(
            gpu, [_frame(gpu, stack, size, {}, "signal") for size in sizes], rounds
        )
    for name, pixels, times in zip(("4K", "8K"), (4, 16), larger, strict=True):
        ratio = float(np.median(times / base)) / pixels
        yield Row(
            f"the chain at {name}",
            _milliseconds(times),
            "ms",
            "times 1080p, per pixel",
            ratio,
            "at most 1.2",
            ratio <= 1.2,
        )


def reference_rows(rounds: int) -> Iterator[Row]:
    picture, times = _noise(FULL_HD), []
    with open_panel(load_compiled(PROFILE, CHAIN), "cpu") as panel:
        for frame in range(rounds):
            began = time.perf_counter()
            panel.show_from(picture, frame)
            panel.read(Output("drive"), frame)
            times.append(time.perf_counter() - began)
    fps = 1 / float(np.median(times))
    yield Row("the chain in numpy", fps, "fps", target="at least 5", met=fps >= 5)


def _interleaved(gpu: Gpu, jobs: list[_Job], rounds: int) -> Array:
    """[job, round] seconds. Taking turns lets a busy spell slow every job alike."""
    times = np.empty((len(jobs), _WARM_UP + rounds))
    for frame, index in np.ndindex(times.shape[::-1]):
        began = time.perf_counter()
        jobs[index](frame)
        gpu.finish()
        times[index, frame] = time.perf_counter() - began
    gpu.check()
    return times[:, _WARM_UP:]


def _copy(gpu: Gpu, stack: ExitStack) -> _Job:
    """The baseline does not even upload."""
    source = gpu.texture(FULL_HD, 4, "f1", _noise(FULL_HD, 4).pixels)
    texture = gpu.texture(FULL_HD, 4, "f1")
    target = gpu.context.framebuffer([texture])
    stack.callback(source.release)
    stack.callback(texture.release)
    stack.callback(gpu.release, target)
    return lambda _: gpu.draw("copy", {}, target, {"picture": source})


def _frame(gpu: Gpu, stack: ExitStack, size: Size, keys: dict[str, Any], view: View) -> _Job:
    """The job must get its frames in order. With feedback, it includes ending the frame before."""
    compiled, output = load_compiled(PROFILE, CHAIN | keys), Output(view=view)
    pictures = [_noise(size)]
    if compiled.pipeline.writers:  # Plain noise would keep every zone fully on and at rest.
        pictures = [night(size, 8, seed) for seed in range(2)]
    panel = stack.enter_context(new_panel(compiled, GpuBackend(gpu, compiled)))
    stack.callback((screen := PackedFrame(gpu, size, 8)).release)

    def job(frame: int) -> None:
        panel.show_from(pictures[frame % len(pictures)], frame)
        panel.backend.draw(output, panel.prepare(output, frame), screen)

    return job


def _noise(size: Size, channels: int = 3) -> Picture:
    return Picture(
        np.random.default_rng(0).integers(0, 256, (size[1], size[0], channels), np.uint8), 255
    )


def _milliseconds(times: Array) -> float:
    return 1000 * float(np.median(times))
