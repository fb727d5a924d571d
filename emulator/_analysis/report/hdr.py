"""What the report measures differently if a profile takes PQ, or has a limiter."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from emulator._analysis.report.fields import CUBE_STEPS, mean_xyz
from emulator._base.arrays import Array, rounded
from emulator._base.fields import D65
from emulator._colour.difference import colour_cube, delta_e, srgb_xyz
from emulator._colour.pq import BT2020_PRIMARIES, PQ_PEAK_NITS, PqCurve, pq_nits, pq_signal
from emulator._colour.primaries import primary_xyz
from emulator._profile.compiled import CompiledProfile
from emulator._render.request import Output
from emulator._render.timeline import Backend, Panel
from emulator._stages.gamma import GammaSection
from emulator._stages.luminance.limiter import Limiter
from emulator._stages.luminance.section import GAIN_BITS
from emulator._stages.lut import LutSection

NO_GAMMA = "It takes PQ, which is not a power curve."

_REFERENCE_WHITE_NITS = 203.0
"""HDR's usual level for diffuse white."""


def pq_figures(compiled: CompiledProfile, greys: Array) -> dict[str, Any]:
    """Return the report's section `pq`, and the keys that PQ changes for these greys."""
    if (stage := compiled.pq_decoder) is None:
        return {"pq": None}
    section, panel = stage.section, stage.context.panel
    assert isinstance(section, GammaSection | LutSection)
    top = (section.nits or PQ_PEAK_NITS) if isinstance(section, LutSection) else panel.white_nits
    target = top * PqCurve(top, section.source_nits).eotf(greys / greys[-1])
    unlimited = mean_xyz(_unlimited(compiled), greys[:, np.newaxis].repeat(3, axis=1))[:, 1]
    return {
        "target": "pq",
        "target_luminance": np.minimum(target, panel.white_nits).tolist(),
        "gamma": [None] * len(greys),
        "pq": {
            "luminance_without_limiter": unlimited.tolist(),
            "has_limiter": bool(compiled.pipeline.stages_of(Limiter)),
            "colour_white_nits": _colour_white(compiled),
        },
    }


def cube_errors(compiled: CompiledProfile) -> tuple[Array, Array]:
    """Return what `srgb_errors` does, but with sRGB's colours sent as HDR10.

    The limiter is bypassed, as it would give each colour's field another gain.
    """
    top, to_xyz = 2**compiled.input_bits - 1, primary_xyz(BT2020_PRIMARIES, D65)
    nits = _colour_white(compiled) * srgb_xyz(colour_cube(CUBE_STEPS)) @ np.linalg.inv(to_xyz)
    codes = rounded(top * pq_signal(nits))
    shown, wanted = mean_xyz(_unlimited(compiled), codes), pq_nits(codes / top) @ to_xyz
    wanted /= wanted[-1, 1]
    return codes / top, delta_e(shown / shown[-1, 1], wanted, wanted[-1])


def limiter_gain(panel: Panel[Backend], frame: int) -> float:
    """Return the factor by which the pipeline's limiters dim this frame."""
    pipeline, gain = panel.compiled.pipeline, 1.0
    for index, stage in enumerate(pipeline.stages):
        if isinstance(stage, Limiter):
            before = pipeline.codes_name(index)
            gain *= stage.gain(panel.read(Output(before), frame)) / 2**GAIN_BITS
    return gain


def hdr_notes(panel: dict[str, Any]) -> Iterator[str]:
    if pq := panel["pq"]:
        yield (
            f"{panel['name']} takes PQ, so sRGB's colours are sent as HDR10 with white at "
            f"{pq['colour_white_nits']:.0f} cd/m2."
            + " They are measured without its limiter."
            * pq["has_limiter"]
        )
    if gains := (panel["source"] or {}).get("limiter_gain"):
        yield (
            f"The limiter of {panel['name']} leaves {np.mean(gains):.1%} of the source's light on "
            f"average, and {min(gains):.1%} at the least. That does not count as clipping."
        )


def _colour_white(compiled: CompiledProfile) -> float:
    assert compiled.pq_decoder is not None
    return min(_REFERENCE_WHITE_NITS, compiled.pq_decoder.context.panel.white_nits)


def _unlimited(compiled: CompiledProfile) -> CompiledProfile:
    return compiled.without(compiled.pipeline.stages_of(Limiter))
