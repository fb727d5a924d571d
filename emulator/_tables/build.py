"""All of a profile's tables, built once."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from emulator._base.arrays import Array, rounded_ratio
from emulator._base.curves import panel_curves
from emulator._base.errors import InputError
from emulator._base.fields import ConstraintError
from emulator._base.names import OPTIONAL_STAGES, STAGES, Stage
from emulator._formats.curve import read_curve
from emulator._formats.frc_table import read_frc_table
from emulator._formats.lut import Fractions, read_lut
from emulator._profile.load import ProfileName, file_contents, profile_label, read_profile
from emulator._profile.schema import Profile, depths
from emulator._tables.expand import ExpandTables, expand_tables
from emulator._tables.frc import FrcTables, frc_tables, pattern_table, warn_if_unsound
from emulator._tables.gamma import GammaTables, full_scale, gamma_tables
from emulator._tables.light import LightTables, light_tables
from emulator._tables.matrix import MatrixTables, matrix_tables
from emulator._tables.rgbw import RgbwTables, rgbw_tables


@dataclass(frozen=True, eq=False)
class TableFiles:
    """The content of the files that a profile names."""

    lut: Array | Fractions | None = None
    raised: Array | None = None
    curve: Array | None = None


@dataclass(frozen=True, eq=False)
class Tables:
    profile: Profile
    files: TableFiles
    gamma: GammaTables | None
    matrix: MatrixTables | None
    rgbw: RgbwTables | None
    expand: ExpandTables | None
    frc: FrcTables
    light: LightTables

    @property
    def input_bits(self) -> int:
        return self.profile.input.bits

    @property
    def refresh(self) -> Fraction:
        return Fraction(self.profile.panel.refresh_hz).limit_denominator(1001)

    @property
    def cycle(self) -> int:
        """The frames after which a still's light repeats, over both polarities."""
        return math.lcm(self.frc.frames, 2)

    def stages(self, last: Stage = "drive") -> dict[str, Any]:
        """The tables of the optional stages in use, in order, up to and including `last`."""
        names = [name for name in OPTIONAL_STAGES if STAGES.index(name) <= STAGES.index(last)]
        return {name: getattr(self, name) for name in names if getattr(self, name)}

    def bits(self, stage: Stage) -> int:
        """The depth of the codes after `stage`."""
        if STAGES.index(stage) >= STAGES.index("drive"):
            return self.frc.bits
        return int([self.input_bits, *(each.bits for each in self.stages(stage).values())][-1])

    def channels(self, stage: Stage = "drive") -> int:
        return 4 if "rgbw" in self.stages(stage) else 3

    def span(self, stage: Stage = "drive") -> int:
        """The source columns, and the monitor columns, that one pixel takes after `stage`."""
        return 2 if "rgbw" in self.stages(stage) else 1

    def columns(self, source_width: int, stage: Stage = "drive") -> int:
        return -(-source_width // self.span(stage))


def load_tables(name: ProfileName, overrides: Mapping[str, Any] | None = None) -> Tables:
    return build_tables(read_profile(name, overrides))


def build_tables(profile: Profile, files: TableFiles | None = None) -> Tables:
    """The tables of a profile. Its table files are read unless their content is given."""
    files = files or _read_files(profile)
    curves = panel_curves(profile.panel.gamma, files.curve)
    try:
        return Tables(
            profile,
            files,
            gamma=gamma_tables(profile, curves, files.lut),
            matrix=matrix_tables(profile),
            rgbw=rgbw_tables(profile, curves),
            expand=expand_tables(profile),
            frc=frc_tables(profile, files.raised),
            light=light_tables(profile.panel, curves, 4 if profile.rgbw else 3),
        )
    except ConstraintError as misfit:
        raise InputError(f"{profile_label(profile)}: {misfit.key} {misfit}.") from None


def bypassed(tables: Tables, stages: Collection[str]) -> Tables:
    """The tables with some stages made neutral. Depths stay, so that the others still fit."""
    profile = tables.profile
    if "gamma" in stages and tables.gamma:
        top = 2**tables.input_bits - 1
        straight = rounded_ratio(np.arange(top + 1) * full_scale(profile), top).astype(np.int32)
        tables = replace(tables, gamma=replace(tables.gamma, lut=np.tile(straight, (3, 1))))
    if "matrix" in stages:
        tables = replace(tables, matrix=None)
    if "rgbw" in stages:
        light = light_tables(profile.panel, tables.light.curves, 3)
        tables = replace(tables, rgbw=None, light=light)
    if "expand" in stages:
        tables = replace(tables, expand=expand_tables(profile, "pad"))
    if "frc" in stages:
        truncate = pattern_table("truncate", tables.frc.dropped_bits)
        tables = replace(tables, frc=replace(tables.frc, raised=truncate))
    return tables


def _read_files(profile: Profile) -> TableFiles:
    n, m, _, _ = depths(profile)
    contents = file_contents(profile)
    key, lut, raised, curve = "", None, None, None
    try:
        if profile.gamma and profile.gamma.file:
            key = "gamma.file"
            lut = contents.of(read_lut, profile.gamma.file, 2**n, m)
        if profile.frc and profile.frc.file:
            key = "frc.file"
            raised = contents.of(_read_frc_table, profile.frc.file)
        if profile.panel.curve_file:
            key = "panel.curve_file"
            curve = contents.of(read_curve, profile.panel.curve_file)
    except InputError as error:
        raise InputError(f"{profile_label(profile)}: {key}: {error}") from error
    return TableFiles(lut, raised, curve)


def _read_frc_table(path: Path) -> Array:
    warn_if_unsound(raised := read_frc_table(path), path)
    return raised
