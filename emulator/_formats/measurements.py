"""Readings of a real display: ArgyllCMS .ti3, or a table of codes with XYZ, xyY or luminance."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.cgats import read_cgats
from emulator._formats.curve import is_full_scale
from emulator._formats.delimited import Table, read_table
from emulator._formats.lut import Fractions, calibration_curves

_D65_XYZ = np.array([0.3127, 0.3290, 0.3583]) / 0.3290
_ROLES = {
    "grey": r"gr[ae]y|codes?|level|drive|input|value|rgb|v",
    "x": "x",
    "y": "y",
    "z": "z",
    "luminance": r"l|lv|lum|luminance|nits|cd|brightness",
}


@dataclass(frozen=True, eq=False)
class Measurements:
    rgb: Array
    """(readings, 3) from 0 to 1."""
    xyz: Array
    """In cd/m², if `is_absolute`."""
    is_absolute: bool = True
    has_colour: bool = True
    """Without it only luminance was read, and `xyz` assumes D65."""
    calibration: Fractions | None = None
    """The table that lay between the codes and the display."""


def read_ti3(path: Path) -> Measurements:
    table, *others = read_cgats(path)
    if not table.has("RGB_R", "RGB_G", "RGB_B", "XYZ_X", "XYZ_Y", "XYZ_Z"):
        raise InputError(f"{path} holds no display readings: it needs RGB_R/G/B and XYZ_X/Y/Z.")
    rgb, xyz = table.columns("RGB_R", "RGB_G", "RGB_B"), table.columns("XYZ_X", "XYZ_Y", "XYZ_Z")
    white, is_relative = (
        table.numbers("LUMINANCE_XYZ_CDM2"),
        table.word("NORMALIZED_TO_Y_100") != "NO",
    )
    if is_relative and len(white) == 3:
        xyz = xyz * white[1] / 100
    curves = next((calibration_curves(other) for other in others if other.has("RGB_I")), None)
    if curves and np.abs(curves.outputs - curves.inputs).max() < 1e-4:
        curves = None
    scale = 255 if rgb.max() == 255 else 100
    return _checked(
        path, Measurements(rgb / scale, xyz, not is_relative or len(white) == 3, True, curves)
    )


def read_measurement_table(path: Path) -> Measurements:
    table = read_table(path)
    codes, light = _by_name(table) or _by_position(table)
    if not is_full_scale(top := codes.max()):
        raise InputError(
            f"{path}: the highest code is {top:g}. The readings must include white at full scale: "
            "1, 100, or a top code such as 255 or 1023."
        )
    rgb = np.broadcast_to(codes / top, (len(codes), 3))
    if light.shape[1] == 3:
        return _checked(path, Measurements(rgb, light))
    if np.ptp(rgb, axis=1).any():
        raise InputError(
            f"{path} has coloured patches but only luminance; give XYZ or xyY, or only greys."
        )
    return _checked(path, Measurements(rgb, light * _D65_XYZ, has_colour=False))


def _by_name(table: Table) -> tuple[Array, Array] | None:
    """The codes, and XYZ or luminance, if the headings say which columns they are."""
    found: dict[str, list[int]] = {role: [] for role in _ROLES}
    for column, name in enumerate(table.names):
        words = re.findall("[a-z]+", name.lower())
        role = next(
            (role for word in words for role in _ROLES if re.fullmatch(_ROLES[role], word)), None
        )
        if role and column not in table.channel_columns():
            found[role].append(column)
    codes = table.channel_columns()[:3] or found["grey"][:1]
    x, y, z, luminance = (found[role] for role in ("x", "y", "z", "luminance"))
    values = table.values
    if not codes or not (y or luminance):
        return None
    x.sort(key=lambda column: -values[:, column].max())  # X before x, whatever their case,
    y.sort(key=lambda column: -np.ptp(values[:, column]))  # and Y before y.
    if x and y and z and len(x) == len(y):
        return values[:, codes], values[:, [x[0], y[0], z[0]]]
    if x and len(y + luminance) >= 2:
        return values[:, codes], _from_xyy(values[:, [x[-1], y[-1], (luminance or y)[0]]], table)
    if x or z:
        raise InputError(f"{table.path} needs the columns X, Y and Z, or x, y and Y.")
    return values[:, codes], values[:, (luminance or y)[:1]]


def _by_position(table: Table) -> tuple[Array, Array]:
    values = table.values
    if values.shape[1] == 2:
        return values[:, :1], values[:, 1:]
    if values.shape[1] == 4 and not np.ptp(values[:, :3], axis=1).any():
        return values[:, :1], values[:, 3:]
    if values.shape[1] != 6:
        raise InputError(
            f"{table.path}: cannot tell what the columns are. Head them R,G,B,X,Y,Z or "
            "R,G,B,x,y,Y, "
            "or grey,Y for a ramp."
        )
    codes, light = values[:, :3], values[:, 3:]
    lit = light[light[:, 2] > 0]
    is_xyy = len(lit) > 0 and lit[:, :2].sum(axis=1).max() <= 1.001 and lit[:, :2].min() > 0.02
    return codes, _from_xyy(light, table) if is_xyy else light


def _from_xyy(xyy: Array, table: Table) -> Array:
    x, y, luminance = xyy.T
    wrong = (luminance > 0) & ((x < 0) | (y <= 0) | (x + y > 1.05))
    if wrong.any():
        raise table.lines[wrong.argmax()].error("its x and y are not a chromaticity.")
    scale = np.divide(luminance, y, out=np.zeros_like(y), where=y > 0)
    return np.column_stack([x * scale, luminance, (1 - x - y) * scale])


def _checked(path: Path, readings: Measurements) -> Measurements:
    rgb, xyz = readings.rgb, readings.xyz
    if rgb.min() < 0 or rgb.max() > 1 + 1e-6 or np.abs(xyz).max() > 1e9:
        raise InputError(f"{path} has codes or readings that are out of range.")
    white = xyz[(rgb > 0.9999).all(axis=1)]
    if not len(white) or len(np.unique(rgb, axis=0)) < 3:
        raise InputError(f"{path} needs a reading of white, and of at least two other patches.")
    if np.median(white, axis=0).min() <= 1e-6 or np.median(white[:, 1]) < 0.9 * np.quantile(
        xyz[:, 1], 0.9
    ):
        raise InputError(f"{path}: white is not the brightest patch. Are the columns in order?")
    return readings
