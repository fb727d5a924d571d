"""The timing controller's stages in order, up to where FRC takes over."""

from collections.abc import Callable
from typing import Any

from emulator._base.arrays import Array
from emulator._base.names import Stage
from emulator._reference.expand import expand
from emulator._reference.gamma import gamma
from emulator._reference.input import input_stage
from emulator._reference.matrix import matrix
from emulator._reference.rgbw import rgbw
from emulator._tables.build import Tables

_STAGES: dict[str, Callable[[Array, Any], Array]] = {
    "gamma": gamma,
    "matrix": matrix,
    "rgbw": rgbw,
    "expand": expand,
}


def run_chain(pixels: Array, maximum: int, tables: Tables, last: Stage = "drive") -> Array:
    codes = input_stage(pixels, maximum, tables.input_bits)
    for name, stage_tables in tables.stages(last).items():
        codes = _STAGES[name](codes, stage_tables)
    return codes
