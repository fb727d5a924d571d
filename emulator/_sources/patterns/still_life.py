"""A picture to judge by eye: glossy balls on a table, with smooth shading and full colours."""

import numpy as np

from emulator._base.arrays import Array
from emulator._colour.curves import SrgbCurve

_BALLS = (
    (-0.27, 0.0, 0.17, (0.02, 0.08, 0.95)),
    (0.27, 0.01, 0.17, (0.03, 0.85, 0.05)),
    (0.0, -0.01, 0.21, (0.95, 0.95, 0.95)),
    (-0.31, 0.24, 0.145, (1.0, 0.02, 0.02)),
    (0.31, 0.25, 0.145, (1.0, 0.85, 0.01)),
    (0.0, 0.3, 0.13, (0.72, 0.42, 0.3)),
)
"""Each ball's x, y and radius, as shares of the shorter side, and its colour, back to front."""
_TOWARDS_LAMP = np.array([-0.42, -0.58, 0.7], np.float32)
_HALFWAY = np.array([-0.228, -0.315, 0.921], np.float32)
"""The direction halfway between the lamp and the eye. A surface that faces it has a highlight."""


def draw_still_life(width: int, height: int) -> Array:
    """Draw the picture as (rows, columns, 3) of sRGB from 0 to 1."""
    side = min(width, height)
    x, y = ((np.arange(n, dtype=np.float32) + 0.5 - n / 2) / side for n in (width, height))
    y += 0.08
    light = _room(x, y[:, np.newaxis])
    for across, down, radius, colour in _BALLS:
        rows, columns = (
            slice(*np.searchsorted(axis, [centre - 1.1 * radius, centre + 1.1 * radius]))
            for axis, centre in ((y, down), (x, across))
        )
        u, v = np.meshgrid((x[columns] - across) / radius, (y[rows] - down) / radius)
        covered = np.clip((1 - np.hypot(u, v)) * radius * side + 0.5, 0, 1)[..., np.newaxis]
        light[rows, columns] += covered * (_ball(u, v, colour) - light[rows, columns])
    return SrgbCurve().inverse_eotf(light.clip(0, 1))


def _room(x: Array, y: Array) -> Array:
    lamp = np.exp(-((x + 0.3) ** 2 + (y + 0.35) ** 2) * 2.5)
    shade = 0.45 + 0.55 * np.exp(-((x + 0.1) ** 2 + (y - 0.3) ** 2) * 2)
    for across, down, radius, _ in _BALLS:
        distance = ((x - across - 0.3 * radius) / radius) ** 2
        distance = distance + ((y - down - 0.92 * radius) / (0.3 * radius)) ** 2
        shade *= 1 - 0.85 / (1 + distance**3)
    wall = (0.04 + 0.4 * lamp)[..., np.newaxis] * np.array([0.8, 0.88, 1], np.float32)
    table = shade[..., np.newaxis] * np.array([0.5, 0.44, 0.37], np.float32)
    return wall + (table - wall) * np.clip((y - 0.05) * 60, 0, 1)[..., np.newaxis]


def _ball(u: Array, v: Array, colour: tuple[float, float, float]) -> Array:
    normal = np.dstack([u, v, np.sqrt(np.maximum(1 - u * u - v * v, 0))])
    diffuse = 0.08 + 0.07 * np.maximum(v, 0) + 0.92 * np.maximum(normal @ _TOWARDS_LAMP, 0)
    highlight = np.maximum(normal @ _HALFWAY, 0) ** 90
    return diffuse[..., np.newaxis] * colour + highlight[..., np.newaxis]
