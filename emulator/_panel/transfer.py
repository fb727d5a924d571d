"""The transfer curve: the transmittance that a crystal reaches under a voltage."""

from typing import Annotated

import numpy as np
from pydantic import Field

from emulator._base.arrays import Array, with_channels
from emulator._base.fields import Exponent, FileName, Section, Srgb
from emulator._base.glsl_values import float_vector
from emulator._colour.curves import Curve, MeasuredCurve, PowerCurve, named_curve
from emulator._panel.effect import PanelShader

_SAMPLED_STEPS = 1 << 16


class TransferKeys(Section):
    gamma: Annotated[
        Exponent | Srgb | Annotated[tuple[Exponent, ...], Field(min_length=3, max_length=4)],
        Field(description='an exponent from 0.5 to 5, a list of three or four, or "srgb"'),
    ] = 2.2
    curve_file: FileName = None


def panel_curves(gamma: float | str | tuple[float, ...], points: Array | None) -> tuple[Curve, ...]:
    """The curves of R, G, B and W. `points` has a measured drive and its light in each row."""
    if points is not None:
        lights = with_channels(points[:, 1:].T, 4)
        return tuple(MeasuredCurve(points[:, 0], light) for light in lights)
    if isinstance(gamma, tuple):
        return tuple(PowerCurve(float(each)) for each in with_channels(np.array(gamma), 4))
    return (named_curve(gamma),) * 4


def transmittance(curves: tuple[Curve, ...], voltage: Array) -> Array:
    clipped = np.clip(voltage, 0, 1)
    return np.stack([curve.eotf(each) for curve, each in zip(curves, clipped, strict=True)])


def transfer_shader(curves: tuple[Curve, ...], top_code: int) -> PanelShader:
    if exponents := [each.exponent for each in curves if isinstance(each, PowerCurve)]:
        tunable = {"CURVE_EXPONENTS": float_vector(np.array(exponents))}
        return PanelShader("transfer.glsl", {"CURVE": "power"}, tunable)
    if not isinstance(curves[0], MeasuredCurve):
        return PanelShader("transfer.glsl", {"CURVE": "srgb"})
    steps = -(-_SAMPLED_STEPS // top_code) * top_code  # So that every code falls on a sample.
    samples = np.array([curve.eotf(np.linspace(0, 1, steps + 1)) for curve in curves], np.float32)
    return PanelShader("transfer.glsl", {"CURVE": "measured"}, tables={"curve_samples": samples})
