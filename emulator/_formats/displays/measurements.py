"""Readings of a real display: ArgyllCMS .ti3, or a table of codes with XYZ, xyY or luminance."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._colour.curves import Fractions
from emulator._formats.displays.cgats import calibration_curves, read_cgats
from emulator._formats.displays.meter_columns import (
    chromaticity_columns,
    drive_columns,
    luminance_column,
    plain_ramp,
    take_patches,
)
from emulator._formats.tables.cells import FOOT_LAMBERTS, PERCENT
from emulator._formats.tables.channel_labels import channel_labels
from emulator._formats.tables.delimited import read_table
from emulator._formats.tables.headings import Role
from emulator._formats.tables.picker import ColumnPicker, names
from emulator._formats.tables.table import Column

_D65_XYZ = np.array([0.3127, 0.3290, 0.3583]) / 0.3290
NITS_PER_FOOT_LAMBERT = 3.4262591
_TI3_FIELDS = ("RGB_R", "RGB_G", "RGB_B", "XYZ_X", "XYZ_Y", "XYZ_Z")


@dataclass(frozen=True, eq=False)
class Measurements:
    rgb: Array
    """The drive of each patch, as (readings, 3) from 0 to 1."""
    xyz: Array
    """The light of each patch, as (readings, 3). It is in cd/m² if `is_absolute`."""
    is_absolute: bool = True
    has_colour: bool = True
    """Whether colour was measured. If only luminance was, `xyz` assumes the white of D65."""
    calibration: Fractions | None = None
    """The video card's table that was applied to the codes during the measurement, if any."""


def read_ti3(path: Path) -> Measurements:
    table, *others = read_cgats(path)
    if not table.has(*_TI3_FIELDS):
        raise InputError(f"{path} holds no display readings: it needs RGB_R/G/B and XYZ_X/Y/Z.")
    rgb, xyz = np.hsplit(table.columns(*_TI3_FIELDS), 2)
    table.report_unused(*_TI3_FIELDS)
    white = table.numbers("LUMINANCE_XYZ_CDM2")
    is_relative = table.word("NORMALIZED_TO_Y_100") != "NO"
    if is_relative and len(white) == 3:
        xyz = xyz * white[1] / 100
    curves = next((calibration_curves(other) for other in others if other.has("RGB_I")), None)
    if curves and np.abs(curves.outputs - curves.inputs).max() < 1e-4:
        curves = None
    scale = 255 if rgb.max() == 255 else 100
    is_absolute = not is_relative or len(white) == 3
    return _checked(path, Measurements(rgb / scale, xyz, is_absolute, calibration=curves))


def read_measurement_table(path: Path) -> Measurements:
    picker = ColumnPicker(read_table(path))
    drive_in, light_in = plain_ramp(picker) or _by_heading(picker) or _by_position(picker)
    labels = channel_labels(picker) if len(drive_in) < 3 else None
    drive = take_patches(picker, drive_in, light_in, labels)
    rgb = np.broadcast_to(drive, (len(drive), 3))
    has_colour = len(light_in) == 3
    if not has_colour:
        if np.ptp(rgb, axis=1).any():
            raise InputError(
                f"{path} has coloured patches but only luminance; give XYZ or xyY, or only greys."
            )
        luminance, xyz = light_in[0], picker.take(light_in, "the luminance") * _D65_XYZ
    elif _is_xyy(light_in):
        luminance, xyz = light_in[2], _from_xyy(picker.take(light_in, "x, y, Y"), light_in[0])
    else:
        luminance, xyz = light_in[1], picker.take(light_in, "X, Y, Z")
    if luminance.unit == FOOT_LAMBERTS:
        picker.remark("foot-lamberts are converted to cd/m2")
        xyz = xyz * NITS_PER_FOOT_LAMBERT
    is_relative = luminance.unit == PERCENT or luminance.heading.is_relative
    is_relative |= not luminance.unit and bool(luminance.values.max() == 1)
    readings = _checked(path, Measurements(rgb, xyz, not is_relative, has_colour))
    picker.report()
    return readings


def _by_heading(picker: ColumnPicker) -> tuple[list[Column], list[Column]] | None:
    """Return the drive columns, if any, and the light columns, where headings name the light.

    The light is X, Y and Z, or x, y and Y, or only the luminance.
    """
    luminance = luminance_column(picker)
    if luminance is None:
        return None
    x, y = (chromaticity_columns(picker, role) for role in (Role.X, Role.Y))
    big_x, big_y, big_z = (
        [each for each in picker.free(role) if each not in x + y and not each.heading.is_target]
        for role in (Role.X, Role.Y, Role.Z)
    )
    x, y = ([each for each in found if not each.heading.is_target] for found in (x, y))
    if big_x and big_z:
        parts = {"X": big_x, "Y": big_y or [luminance], "Z": big_z}
    elif x and y:
        parts = {"x": x, "y": y, "Y": [luminance]}
    elif x or y or big_z or (big_x and len(picker.free()) > 2):
        raise InputError(
            f"{picker.path} needs the columns X, Y and Z, or x, y and Y, "
            f"but has {names([*x, *y, *big_x, luminance, *big_z])}."
        )
    else:
        parts = {"Y": [luminance]}
    light = [picker.only(columns, meaning) for meaning, columns in parts.items()]
    return drive_columns(picker, light), light


def _by_position(picker: ColumnPicker) -> tuple[list[Column], list[Column]]:
    """Return the drive and light columns where no heading names the light. It follows the drive."""
    drive = drive_columns(picker, [])
    left = [each for each in picker.free(None, Role.VALUE, Role.OUTPUT) if each not in drive]
    if picker.table.has_headings:
        left = [each for each in left if not each.heading.is_target]
        left = [each for each in left if not each.heading.channel or len(left) < 3]
    if len(left) in (3, 7) and left[0].counts_rows and not drive:
        left = left[1:]
    if not drive and len(left) in (2, 4, 6):
        count = 1 if len(left) == 2 else 3
        drive, left = left[:count], left[count:]
    if len(left) == 1:
        picker.check_labels()
        if all(np.array_equal(each.values, drive[0].values) for each in drive):
            return drive, left
    elif len(left) == len(drive) == 3:
        picker.remark("no heading names the light")
        if _is_xyy(left[1:] + left[:1]) and left[0].values.max() > 1:  # Y, x, y
            return drive, left[1:] + left[:1]
        return drive, left
    picker.check_labels()
    raise picker.error(
        f"cannot tell which of {names(picker.free())} is the light. "
        "Head the columns R,G,B,X,Y,Z or R,G,B,x,y,Y, or grey,Y for a ramp."
    )


def _is_xyy(columns: list[Column]) -> bool:
    if columns[0].heading.role is Role.X:
        return columns[2].heading.role is not Role.Z
    light = np.column_stack([column.values for column in columns])
    lit = light[light[:, 2] > 0, :2]
    return len(lit) > 0 and lit.sum(axis=1).max() <= 1.001 and lit.min() > 0.02


def _from_xyy(xyy: Array, column: Column) -> Array:
    x, y, luminance = xyy.T
    wrong = (luminance > 0) & ((x < 0) | (y <= 0) | (x + y > 1.05))
    if wrong.any():
        raise column.lines[wrong.argmax()].error("its x and y are not a chromaticity.")
    scale = np.divide(luminance, y, out=np.zeros_like(y), where=y > 0)
    return np.column_stack([x * scale, luminance, (1 - x - y) * scale])


def _checked(path: Path, readings: Measurements) -> Measurements:
    rgb, xyz = readings.rgb, readings.xyz
    if rgb.min() < 0 or rgb.max() > 1 + 1e-6 or np.abs(xyz).max() > 1e9:
        raise InputError(f"{path} has codes or readings that are out of range.")
    white = xyz[(rgb > 0.9999).all(axis=1)]
    if not len(white) or len(np.unique(rgb, axis=0)) < 3:
        raise InputError(f"{path} needs a reading of white, and of at least two other patches.")
    median_white = np.median(white, axis=0)
    if median_white.min() <= 1e-6 or median_white[1] < 0.9 * np.quantile(xyz[:, 1], 0.9):
        raise InputError(f"{path}: white is not the brightest patch. Are the columns in order?")
    return readings
