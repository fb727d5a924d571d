"""Makes a profile from a display model and its correction, and judges it on integer codes."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from emulator._analysis.calibration.correction import (
    Correction,
    LinearCorrection,
    linear_correction,
    published_correction,
    refined_correction,
)
from emulator._analysis.calibration.display import CURVE_DRIVES, DisplayModel
from emulator._analysis.calibration.target import Target
from emulator._analysis.report.fields import colour_errors, mean_xyz
from emulator._analysis.report.levels import grey_levels
from emulator._base.arrays import Array, rounded
from emulator._files.writing import csv_text
from emulator._profile.compiled import CompiledProfile, compile_profile
from emulator._profile.load import profile_from_keys
from emulator._profile.saving import Draft, SideFile
from emulator._stages.registry import CLASSIC_ORDER

Method = Literal["published", "linear", "lut3d"]

_INPUT_BITS = 8
_LINEAR_BITS = 14
_CUBE_SIDE = 33
_SIDE_FILES = {
    "curve.csv": ("panel", "curve_file"),
    "gamma.csv": ("gamma", "file"),
    "degamma.csv": ("degamma", "file"),
    "regamma.csv": ("regamma", "file"),
    "cube.cube": ("lut3d", "file"),
    "overdrive.csv": ("overdrive", "file"),
}
"""For each file that a profile may have beside it, the section and the key that name it."""


@dataclass(frozen=True)
class Calibration:
    """A profile in the making: its keys, and the tables that they name."""

    keys: dict[str, Any]
    files: dict[str, Array] = field(default_factory=dict)
    """The values of each side file, by its name."""

    def compile(self) -> CompiledProfile:
        return compile_profile(
            profile_from_keys(self.keys, "calibrated", "the display's model", self.files)
        )

    def with_stage(self, name: str, section: dict[str, Any], before: str) -> "Calibration":
        """Add a stage in front of the stage `before`, or at the end if there is no such stage."""
        order = self.keys.get("pipeline") or [each for each in CLASSIC_ORDER if each in self.keys]
        place = order.index(before) if before in order else len(order)
        pipeline = [*order[:place], name, *order[place:]]
        return replace(self, keys=self.keys | {"format": 2, "pipeline": pipeline, name: section})

    def draft(self) -> Draft:
        files = [
            SideFile(*_SIDE_FILES[name], name, _file_text(name, values).encode())
            for name, values in self.files.items()
        ]
        return Draft("calibrate", self.keys, files)


@dataclass(frozen=True)
class Corrected:
    result: Calibration
    errors: dict[str, Array]
    """The CIEDE2000 of each test colour against the target, after each step of the correction."""
    contrast: tuple[float, float]
    """The contrast ratio before and after the correction."""
    notes: list[str]


def uncorrected_profile(display: DisplayModel, bits: int | None) -> Calibration:
    """Return the profile of the display alone, without a correction."""
    panel = {"bits": 8, **display.panel} | ({"bits": bits} if bits else {})
    keys: dict[str, Any] = {"format": 1, "description": display.description}
    keys["input"] = {"bits": max(_INPUT_BITS, min(panel["bits"], 14))}
    panel["bits"] = min(panel["bits"], 14)
    if (dropped := keys["input"]["bits"] - panel["bits"]) > 0:
        keys |= _dithering(dropped + 1) | {"expand": {"mapping": "linear"}}
    if display.curves is None:
        return Calibration(keys | {"panel": panel})
    curve = np.column_stack([CURVE_DRIVES, display.curves])
    return Calibration(keys | {"panel": panel | {"curve_file": "curve.csv"}}, {"curve.csv": curve})


def correct(model: Calibration, target: Target, method: Method, nits: float) -> Corrected:
    before, steps = model.compile(), {"uncorrected": model}
    if method == "published":
        published = published_correction(before.light, target)
        steps["published procedure"] = _by_table_and_matrix(model, published)
        refined = refined_correction(before.light, target, published)
        steps["refined"] = _by_table_and_matrix(model, refined)
    elif method == "linear":
        steps["linear light"] = _in_linear_light(model, linear_correction(before.light, target))
    else:
        steps["lut3d"] = _by_cube(model, linear_correction(before.light, target))
    *_, result = steps.values()
    ends = np.array([[0] * 3, [2**before.input_bits - 1] * 3])
    (old_black, old_white), (black, white) = (
        mean_xyz(each, ends)[:, 1].tolist() for each in (before, result.compile())
    )
    backlight = round(before.profile.panel.white_nits * nits / white, 3)
    keys = result.keys | {
        "description": f"{model.keys['description']}; corrected to {target.name} at {nits:g} cd/m2",
        "panel": result.keys["panel"] | {"white_nits": backlight},
    }
    levels = ", ".join(map(str, grey_levels(result.compile())))
    notes = [
        f"Contrast is {old_white / old_black:,.0f}:1 before and {white / black:,.0f}:1 after. "
        f"Black is not driven, and the corrected white has {white / old_white:.0%} of the light.",
        f"The corrected grey ramp keeps {levels} levels in R, G and B.",
        f"For a white of {nits:g} cd/m2, the backlight is set to {nits / white:.0%} "
        "of what it was.",
    ]
    if nits > white:
        notes.append(f"If it cannot go that high, use --nits {int(white)}.")
    errors = {name: colour_errors(step.compile(), target.xyz)[1] for name, step in steps.items()}
    return Corrected(
        replace(result, keys=keys), errors, (old_white / old_black, white / black), notes
    )


def _by_table_and_matrix(model: Calibration, correction: Correction) -> Calibration:
    m, full_scale = _working_depth(model)
    lut = rounded(full_scale * correction.looked_up(_ramp(model.keys["input"]["bits"])))
    rows = correction.matrix.T * [1, 1, 1, full_scale / 2 ** (m - 8)]
    stages = {
        "gamma": {"kind": "table", "bits": m, "file": "gamma.csv"},
        "matrix": {"rows": rows.round(5).tolist()},
    }
    return _with_stages(model, stages, {"gamma.csv": lut})


def _in_linear_light(model: Calibration, correction: LinearCorrection) -> Calibration:
    (m, full_scale), n = _working_depth(model), model.keys["input"]["bits"]
    bits = 16 if n > _INPUT_BITS else _LINEAR_BITS
    stages = {
        "degamma": {"type": "lut", "bits": bits, "file": "degamma.csv"},
        "matrix": {"rows": correction.matrix.T.round(5).tolist(), "fraction_bits": 28 - bits},
        "regamma": {"type": "lut", "bits": m, "file": "regamma.csv"},
    }
    files = {
        "degamma.csv": rounded((2**bits - 1) * correction.target.curve.eotf(_ramp(n))),
        "regamma.csv": rounded(full_scale * correction.drive_for(_ramp(bits))),
    }
    return _with_stages(model, stages, files)


def _by_cube(model: Calibration, correction: LinearCorrection) -> Calibration:
    m, full_scale = _working_depth(model)
    rgb = np.indices((_CUBE_SIDE,) * 3).reshape(3, -1)[::-1].T / (_CUBE_SIDE - 1)
    nodes = rounded(full_scale * correction.drive(rgb)) / (2**m - 1)
    cube = nodes.reshape(*[_CUBE_SIDE] * 3, 3)
    return _with_stages(model, {"lut3d": {"bits": m, "file": "cube.cube"}}, {"cube.cube": cube})


def _with_stages(
    model: Calibration, stages: dict[str, Any], files: dict[str, Array]
) -> Calibration:
    """Replace the model's stages by these, followed by a dither."""
    stages |= _dithering(_working_depth(model)[0] - model.keys["panel"]["bits"])
    keys = {name: model.keys[name] for name in ("format", "description", "input")}
    if not stages.keys() <= set(CLASSIC_ORDER):
        keys |= {"format": 2, "pipeline": list(stages)}
    return Calibration(keys | stages | {"panel": model.keys["panel"]}, model.files | files)


def _working_depth(model: Calibration) -> tuple[int, int]:
    """Return the depth before the dither, and the code there that drives the panel fully."""
    p = model.keys["panel"]["bits"]
    m = min(14, max(10, p + 2))
    return m, (2**p - 1) << (m - p)


def _ramp(bits: int) -> Array:
    return np.tile(np.linspace(0, 1, 2**bits)[:, np.newaxis], 3)


def _dithering(dropped_bits: int) -> dict[str, Any]:
    patterns = {2: "block-2x2", 3: "hi-frc-checker"}
    return {"frc": {"pattern": patterns.get(dropped_bits, "blue-noise")}} if dropped_bits else {}


def _file_text(name: str, values: Array) -> str:
    if name == "curve.csv":
        return csv_text(["drive", *"RGB"], values.tolist(), ".8g")
    if name == "cube.cube":
        nodes = ("{:.7f} {:.7f} {:.7f}\n".format(*node) for node in values.reshape(-1, 3).tolist())
        return f"LUT_3D_SIZE {len(values)}\n{''.join(nodes)}"
    if name == "overdrive.csv":
        return "".join(",".join(map(str, row)) + "\n" for row in values.tolist())
    return csv_text("RGB", values.tolist())
