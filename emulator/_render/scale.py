"""The brightness scale: how many cd/m² the monitor's white stands for, on one side or on two."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emulator._base.arrays import Array
from emulator._colour.curves import named_curve
from emulator._colour.primaries import primary_xyz
from emulator._panel.apertures import OPEN
from emulator._profile.compiled import CompiledProfile
from emulator._profile.host import NITS, Host
from emulator._render.request import Output


def scaled_outputs(output: Output, sides: Sequence[CompiledProfile]) -> list[Output]:
    """Give each side the output, with a number or None in place of a word in `host.nits`.

    Drawn subpixels leave more black on one panel than on another, which says nothing about their
    light. Under "auto", the side with less black is dimmed to match, so the true ratio holds.
    """
    host = output.host
    if host.nits != "auto":
        return [replace(output, host=host_for(each, host)) for each in sides]
    nits, fills = unclipped_nits(sides, host), [_fill(each, output) for each in sides]
    numbers = [_allowed(nits * fill / min(fills)) for fill in fills]
    return [replace(output, host=host.with_nits(each)) for each in numbers]


def host_for(compiled: CompiledProfile, host: Host) -> Host:
    """Replace a word in `host.nits`, for a panel that is shown by itself."""
    if host.nits == "auto":
        return host.with_nits(unclipped_nits([compiled], host))
    return host.with_nits(None) if host.nits == "own" else host


def unclipped_nits(sides: Sequence[CompiledProfile], host: Host) -> float:
    """Return the lowest white that no drive codes can outshine, on any side and in any view."""
    peaks = (
        side.format().span
        * side.light.largest_gain
        * peak_light(side, host_light(side, host)).max()
        for side in sides
    )
    return _allowed(float(max(peaks)))


def host_light(compiled: CompiledProfile, host: Host) -> Array:
    """Return the monitor's linear RGB for each full subpixel, in cd/m², as (channels, 3)."""
    return compiled.light.primaries @ np.linalg.inv(primary_xyz(host.primaries, host.white))


def peak_light(compiled: CompiledProfile, light: Array) -> Array:
    """The most light that falls on one monitor pixel, if each subpixel gives up to `light`."""
    light = light.clip(0)
    if compiled.format().span == 2:
        return np.maximum(light[:3].sum(axis=0), light[3])
    return light.sum(axis=0)


def _fill(compiled: CompiledProfile, output: Output) -> float:
    """Return what the drawn apertures multiply the mean light of white by."""
    if not (output.viewport and output.shows_apertures):
        return 1
    mask, luminances = compiled.aperture_mask(output.viewport.zoom), compiled.light.primaries[:, 1]
    passed = named_curve(output.host.gamma).eotf(np.arange(OPEN + 1) / OPEN)
    shares = passed[mask].mean(axis=(0, 1))[: len(luminances)]
    return compiled.format().span * float(np.average(shares, weights=luminances))


def _allowed(nits: float) -> float:
    """Round up to four digits, so that the number can be typed, and keep it in the key's range."""
    nits = min(max(nits, NITS[0]), NITS[1])
    step = 10.0 ** (math.floor(math.log10(nits)) - 3)
    return float(f"{math.ceil(nits / step - 1e-6) * step:.4g}")
