"""An ICC profile's table from device codes to colour: lut8, lut16 or lutAToB (ICC.1, clause 10)."""

import math

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.displays.icc import D50, IccProfile

_LARGEST_XYZ = 65535 / 32768
"""XYZ is encoded with 1.0 at 0x8000."""
_LEGACY_LAB = 65535 / 65280
"""lut16 puts L* = 100 at 0xFF00, in every version."""


def lut_tag(icc: IccProfile) -> str | None:
    """Return the tag of the colorimetric table, or else of the perceptual one, or else None."""
    return next((tag for tag in ("A2B1", "A2B0") if icc.has(tag)), None)


def lut_xyz(icc: IccProfile, tag: str, rgb: Array) -> Array:
    """Convert (count, 3) codes from 0 to 1 to XYZ under D50, through the table in `tag`."""
    data = icc.tag(tag)
    kind, inputs, outputs = icc.unpack(">4s4xBB", data, 0)
    if kind not in (b"mft1", b"mft2", b"mAB ") or icc.connection_space not in (b"XYZ ", b"Lab "):
        raise InputError(f"{icc.path}: its {tag} table is not a lut8, lut16 or lutAToB of colours.")
    if (inputs, outputs) != (3, 3):
        raise icc.damaged()
    if kind == b"mAB ":
        encoded = _lut_a_to_b(icc, data, rgb)
    else:
        encoded = _lut_8_or_16(icc, data, rgb, size=1 if kind == b"mft1" else 2)
    if icc.connection_space == b"XYZ ":
        return encoded * _LARGEST_XYZ
    if kind == b"mft2":
        encoded = encoded * _LEGACY_LAB
    return _lab_to_xyz(encoded * [100, 255, 255] - [0, 128, 128])


def _lut_8_or_16(icc: IccProfile, data: memoryview, rgb: Array, size: int) -> Array:
    """Apply the input curves, the grid and the output curves.

    The matrix at byte 12 is skipped, because it applies only to an input of XYZ.
    """
    grid = icc.unpack(">B", data, 10) * 3
    before, after = (256, 256) if size == 1 else icc.unpack(">HH", data, 48)
    offset = 48 if size == 1 else 52
    tables = []
    for shape in ((3, before), (*grid, 3), (3, after)):
        tables.append(_entries(icc, data, offset, shape, size))
        offset += size * math.prod(shape)
    shaped = _through_curves(list(tables[0]), rgb)
    return _through_curves(list(tables[2]), _through_grid(tables[1], shaped))


def _lut_a_to_b(icc: IccProfile, data: memoryview, values: Array) -> Array:
    """Apply the A curves, grid, M curves, matrix and B curves. An absent one has the offset 0."""
    b_curves, matrix, m_curves, grid, a_curves = icc.unpack(">5I", data, 12)
    if a_curves:
        values = _through_curves(_curves(icc, data, a_curves), values)
    if grid:
        *points, size = icc.unpack(">3B13xB", data, grid)  # Room for 16 inputs, then the precision.
        values = _through_grid(_entries(icc, data, grid + 20, (*points, 3), size), values)
    if m_curves:
        values = _through_curves(_curves(icc, data, m_curves), values)
    if matrix:
        numbers = np.array(icc.unpack(">12i", data, matrix)) / 65536
        values = values @ numbers[:9].reshape(3, 3).T + numbers[9:]
    if b_curves:
        values = _through_curves(_curves(icc, data, b_curves), values)
    return values


def _curves(icc: IccProfile, data: memoryview, offset: int) -> list[Array]:
    curves = []
    for _ in range(3):
        curve, size = icc.curve(data[offset:], samples=65536)
        curves.append(curve.clip(0, 1))
        offset += -(-size // 4) * 4  # Each starts on a multiple of four.
    return curves


def _entries(
    icc: IccProfile, data: memoryview, offset: int, shape: tuple[int, ...], size: int
) -> Array:
    count = math.prod(shape)
    if size not in (1, 2) or min(shape) < 2 or offset + size * count > len(data):
        raise icc.damaged()
    return np.frombuffer(data, f">u{size}", count, offset).reshape(shape) / (256**size - 1)


def _through_curves(curves: list[Array], values: Array) -> Array:
    return np.column_stack(
        [
            np.interp(column, np.linspace(0, 1, len(curve)), curve)
            for column, curve in zip(values.T, curves, strict=True)
        ]
    )


def _through_grid(grid: Array, values: Array) -> Array:
    """Interpolate tetrahedrally, so that greys depend only on the grid's greys."""
    last = np.array(grid.shape[:3]) - 1
    position = values.clip(0, 1) * last
    corner = np.minimum(position.astype(int), last - 1)
    fraction, rows = position - corner, np.arange(len(values))
    result = previous = grid[tuple(corner.T)]
    for axis in np.argsort(-fraction, axis=1).T:
        corner[rows, axis] += 1
        following = grid[tuple(corner.T)]
        result = result + fraction[rows, axis, np.newaxis] * (following - previous)
        previous = following
    return result


def _lab_to_xyz(lab: Array) -> Array:
    """Convert CIELAB to XYZ as in CIE 15, with D50 as white."""
    middle = (lab[:, 0] + 16) / 116
    roots = np.column_stack([middle + lab[:, 1] / 500, middle, middle - lab[:, 2] / 200])
    return D50 * np.where(roots > 6 / 29, roots**3, 3 * (6 / 29) ** 2 * (roots - 4 / 29))
