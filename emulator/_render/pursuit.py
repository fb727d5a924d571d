"""What an eye that moves with the picture gathers in one frame, as taps for both back ends."""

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
    """A point of the retina sees Σ weight · target + (state − target) · rising or falling."""

    offsets: Array
    """(taps, 2): panel columns and rows from that point. The panel's edges wrap around."""
    weights: Array
    """(taps, 3): weight, rising and falling."""

    def gathered(self, state: Array, target: Array) -> Array:
        """The numpy twin of pursuit.frag. It takes whole pictures of (channels, rows, columns)."""
        total, is_rising = np.zeros_like(target), target > state
        for offset, (weight, rising, falling) in zip(self.offsets, self.weights, strict=True):
            seen = weight * target + (state - target) * np.where(is_rising, rising, falling)
            total += np.roll(seen, -offset, axis=(2, 1))
        return total


def pursuit_taps(compiled: CompiledProfile, output: Output, panel: Size) -> Taps:
    """In the middle of frame 0 the eye is on the picture as it is; from there it moves evenly."""
    assert output.speed is not None
    speed = np.array(output.speed) / (compiled.format().span, 1)
    edges = np.linspace(0, 1, _INSTANTS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    path = speed * output.frames_pursued % panel + np.outer(middles - 0.5, speed)
    shares = np.column_stack(
        [
            np.diff(edges),
            _lag(compiled.light.response.rise, edges),
            _lag(compiled.light.response.fall, edges),
        ]
    )
    # At each instant the point, which is a pixel wide, overlaps up to four pixels.
    corners = np.floor(path) + np.array([[0, 0], [1, 0], [0, 1], [1, 1]])[:, np.newaxis]
    overlaps = (1 - np.abs(corners - path)).prod(axis=2)
    is_seen = overlaps > 0
    offsets, tap = np.unique(corners[is_seen].astype(int) % panel, axis=0, return_inverse=True)
    weights = np.zeros((len(offsets), 3))
    np.add.at(weights, tap.ravel(), (overlaps[..., np.newaxis] * shares)[is_seen])
    return Taps(offsets, weights)


def _lag(response: StepResponse, edges: Array) -> Array:
    """The share of its way that the crystal has yet to go, integrated between edges."""
    return -response.lag / response.progress * np.diff(response.ahead(edges))
