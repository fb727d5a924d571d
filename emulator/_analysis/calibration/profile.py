"""A display model and its correction as a profile, judged through the integer pipeline."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from emulator._analysis.calibration.correction import (
    Correction,
    published_correction,
    refined_correction,
)
from emulator._analysis.calibration.display import CURVE_DRIVES, DisplayModel
from emulator._analysis.fields import mean_xyz, srgb_errors
from emulator._analysis.levels import grey_levels
from emulator._base.arrays import Array, rounded
from emulator._profile.load import profile_from_keys
from emulator._tables.build import Tables, build_tables

_INPUT_BITS = 8


@dataclass
class Calibration:
    keys: dict[str, Any]
    curve: Array | None
    """The content of panel.curve_file."""
    lut: Array | None = None
    """The content of gamma.file."""
    errors: dict[str, Array] = field(default_factory=dict)
    """CIEDE2000 against sRGB at each step of the correction."""
    notes: list[str] = field(default_factory=list)

    def tables(self) -> Tables:
        files = {"curve.csv": self.curve, "gamma.csv": self.lut}
        return build_tables(
            profile_from_keys(self.keys, "calibrated", "the display's model", files)
        )


def modelled(display: DisplayModel, bits: int | None) -> Calibration:
    """The display alone, without a correction."""
    panel = {"bits": 8, **display.panel} | ({"bits": bits} if bits else {})
    keys: dict[str, Any] = {"format": 1, "description": display.description}
    keys["input"] = {"bits": max(_INPUT_BITS, min(panel["bits"], 14))}
    panel["bits"] = min(panel["bits"], 14)
    if (dropped := keys["input"]["bits"] - panel["bits"]) > 0:
        keys |= _dithering(dropped + 1) | {"expand": {"mapping": "linear"}}
    curve = None if display.curves is None else np.column_stack([CURVE_DRIVES, display.curves])
    if curve is not None:
        panel["curve_file"] = "curve.csv"
    return Calibration(keys | {"panel": panel}, curve)


def corrected(model: Calibration, nits: float) -> Calibration:
    tables = model.tables()
    published = published_correction(tables.light)
    steps = {
        "uncorrected": model,
        "published procedure": _with_correction(model, published),
        "refined": (result := _with_correction(model, refined_correction(tables.light, published))),
    }
    result.errors = {name: srgb_errors(step.tables())[1] for name, step in steps.items()}
    white = mean_xyz(result.tables(), np.full((1, 3), 2**tables.input_bits - 1))[0, 1]
    before = tables.profile.panel.white_nits
    result.keys["panel"] = model.keys["panel"] | {
        "white_nits": round(float(before * nits / white), 3)
    }
    result.keys["description"] += f"; corrected to sRGB at {nits:g} cd/m2"
    result.notes.append(
        f"For a white of {nits:g} cd/m2, the backlight is set to {nits / white:.0%} of what it was."
    )
    levels = ", ".join(map(str, grey_levels(result.tables())))
    result.notes.append(f"The corrected grey ramp keeps {levels} levels in R, G and B.")
    if nits > white:
        result.notes.append(f"If it cannot go that high, use --nits {int(white)}.")
    return result


def _with_correction(model: Calibration, correction: Correction) -> Calibration:
    n, p = model.keys["input"]["bits"], model.keys["panel"]["bits"]
    m = min(14, max(10, p + 2))
    full_scale = (2**p - 1) << (m - p)
    lut = rounded(
        full_scale * correction.looked_up(np.tile(np.linspace(0, 1, 2**n)[:, np.newaxis], 3))
    )
    rows = correction.matrix.T * [1, 1, 1, full_scale / 2 ** (m - 8)]
    keys = {name: model.keys[name] for name in ("format", "description", "input")} | {
        "gamma": {"kind": "table", "bits": m, "file": "gamma.csv"},
        "matrix": {"rows": rows.round(5).tolist()},
        **_dithering(m - p),
        "panel": model.keys["panel"],
    }
    return Calibration(keys, model.curve, lut)


def _dithering(dropped_bits: int) -> dict[str, Any]:
    patterns = {2: "block-2x2", 3: "hi-frc-checker"}
    return {"frc": {"pattern": patterns.get(dropped_bits, "blue-noise")}} if dropped_bits else {}
