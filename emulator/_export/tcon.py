"""The parameters and ROMs that the example Verilog design, `tcon.v`, expects."""

from dataclasses import replace

import numpy as np

from emulator._profile.compiled import CompiledProfile
from emulator._profile.format_1 import has_classic_stages
from emulator._stages.frc.stage import frc_rom
from emulator._stages.stage import Rom

FILES = ("tcon.v", "tcon_tb.v")

_WITHOUT_THE_STAGE = {
    "MATRIX_FRACTION_BITS": 0,
    "RGBW_BY_RATIO": 0,
    "RGBW_LINEAR": 0,
    "RGBW_WHITE_LIMIT": 0,
    "FRC_FRAMES": 1,
    "FRC_ROWS": 1,
    "FRC_COLUMNS": 1,
}
"""The value of each parameter when the profile lacks its stage."""


def covers(compiled: CompiledProfile) -> bool:
    """Whether the design can run this profile.

    It has only the classic stages, with RGBW as published and one depth for all channels.
    """
    return (
        has_classic_stages(compiled.profile)
        and (compiled.profile.rgbw is None or compiled.profile.rgbw.is_as_published)
        and compiled.format().depths is None
    )


def classic_parameters(
    compiled: CompiledProfile, own: dict[str, int | float]
) -> dict[str, int | float]:
    """Return every parameter of the design. `own` holds those of the profile's stages."""
    depths = ("input", "gamma", "expand", "drive")
    optional = ("gamma", "matrix", "rgbw", "expand")
    present = compiled.pipeline.names
    bits = {"input": compiled.input_bits, "drive": compiled.format().bits}
    bits["gamma"] = int(own.get("GAMMA_BITS", bits["input"]))
    bits["expand"] = int(own.get("EXPAND_BITS", bits["gamma"]))
    return {
        **{f"{name.upper()}_BITS": bits[name] for name in depths},
        **{f"HAS_{name.upper()}": int(name in present) for name in optional},
        **{key: own.get(key, default) for key, default in _WITHOUT_THE_STAGE.items()},
    }


def missing_roms(compiled: CompiledProfile) -> list[Rom]:
    """Return an FRC ROM that raises nothing if the profile has no FRC, as the design needs one."""
    if "frc" in compiled.pipeline.names:
        return []
    return [replace(frc_rom(np.zeros((1,) * 5, bool)), name="frc")]
