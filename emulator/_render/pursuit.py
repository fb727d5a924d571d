"""The pursuit view: the light that an eye gathers in one frame while it follows the picture."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._base.picture import Size
from emulator._panel.response import StepResponse
from emulator._profile.compiled import CompiledProfile
from emulator._render.request import Output

_INSTANTS = 1024


@dataclass(frozen=True, eq=False)
class Taps:
    """The panel pixels that one point of the retina passes over, and how much each counts.

    Each adds weight · target + (state − target) · lag, where the lag is that of a rising or of a
    falling crystal. Both back ends use the same taps.
    """

    offsets: Array
    """The columns and rows from that point, as (taps, 2). The panel's edges wrap around."""
    weights: Array
    """The weight, the rising lag and the falling lag, as (taps, 3)."""

    def gathered(self, state: Array, target: Array, fill: Callable[[Array], Array]) -> Array:
        """The numpy twin of pursuit.frag. It takes whole pictures of (channels, rows, columns).

        `fill` gives light to the subpixels that a layout lacks.
        """
        total, is_rising = np.zeros_like(target), target > state
        for offset, (weight, rising, falling) in zip(self.offsets, self.weights, strict=True):
            seen = weight * target + (state - target) * np.where(is_rising, rising, falling)
            total += np.roll(fill(seen), -offset, axis=(2, 1))
        return total


def pursuit_taps(compiled: CompiledProfile, output: Output, panel: Size) -> Taps:
    """The eye moves evenly, and is lined up with the picture in the middle of frame 0.

    It gathers light only while the panel is lit.
    """
    assert output.speed is not None
    speed, light = np.array(output.speed) / (compiled.format().span, 1), compiled.light
    edges = light.pulses.lit_steps(-(-_INSTANTS // light.pulses.count))
    middles = (edges[:, 1:] + edges[:, :-1]).ravel() / 2
    path = speed * output.frames_pursued % panel + np.outer(middles - 0.5, speed)
    spans = np.diff(edges), _lag(light.response.rise, edges), _lag(light.response.fall, edges)
    shares = np.column_stack([each.ravel() for each in spans]) / light.pulses.duty
    # At each instant the point, which is a pixel wide, overlaps up to four pixels.
    corners = np.floor(path) + np.array([[0, 0], [1, 0], [0, 1], [1, 1]])[:, np.newaxis]
    overlaps = (1 - np.abs(corners - path)).prod(axis=2)
    is_seen = overlaps > 0
    offsets, tap = np.unique(corners[is_seen].astype(int) % panel, axis=0, return_inverse=True)
    weights = np.zeros((len(offsets), 3))
    np.add.at(weights, tap.ravel(), (overlaps[..., np.newaxis] * shares)[is_seen])
    return Taps(offsets, weights)


def _lag(response: StepResponse, edges: Array) -> Array:
    """The share of its way that the crystal has yet to go, integrated over each time step."""
    return -response.tau * np.diff(response.ahead(edges))
