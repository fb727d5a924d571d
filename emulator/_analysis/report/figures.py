"""Gathers everything that `report` says about one panel, as plain data."""

from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np

from emulator._analysis import flicker
from emulator._analysis.report.fields import (
    for_flat_fields,
    mean_xyz,
    srgb_errors,
    without_idle_spr,
)
from emulator._analysis.report.greys import GreySweep, inversion_flicker, schemes, sweep_greys
from emulator._analysis.report.grilles import grille_modulation
from emulator._analysis.report.hdr import cube_errors, pq_figures
from emulator._analysis.report.layout_grilles import layout_grilles
from emulator._analysis.report.levels import count_levels, runs
from emulator._analysis.report.sizes import field_size, picture_size
from emulator._analysis.report.summary import counted_greys, left_out, summary_figures
from emulator._analysis.report.temporal_light import pulse_flicker, temporal_figures
from emulator._analysis.report.transitions import transition_figures
from emulator._analysis.report.uniformity import uniformity_figures
from emulator._analysis.report.windows import window_figures
from emulator._base.arrays import Array
from emulator._base.errors import InputError, warn
from emulator._base.fields import SRGB_PRIMARIES, Primaries
from emulator._colour.curves import named_curve
from emulator._colour.difference import P3_PRIMARIES, chromaticity, colour_temperature, uv_prime
from emulator._profile.compiled import CompiledProfile
from emulator._profile.keys import resolved_keys
from emulator._profile.load import full_description
from emulator._stages.gamma import Gamma

_ROUNDING = 1e-12


def panel_figures(
    compiled: CompiledProfile, source: dict[str, Any] | None = None
) -> dict[str, Any]:
    """`source` is the result of `content_figures`, if a picture or a clip has been played."""
    windows = window_figures(compiled)
    flat, steady = for_flat_fields(compiled), compiled.steady_frames
    figures: dict[str, Any] = {
        "name": compiled.profile.name,
        "profile": resolved_keys(compiled) | {"description": full_description(compiled.profile)},
        "conditions": {
            "field_size": list(field_size(flat)),
            "window_picture_size": list(picture_size(compiled)),
            "has_feedback": compiled.pipeline.has_feedback,
            "frames": [steady[0], steady[-1]],
        },
        **_field_figures(flat),
        **windows,
        "uniformity": uniformity_figures(compiled),
        "source": source,
    }
    if figures["transitions"]["unsteady"]:
        warn(
            f"the light of {compiled.profile.name} still changes after frames {steady[0]} to "
            f"{steady[-1]}, in which it is measured. So no figure or limit is sure to hold for "
            "later frames. Give the stages that have feedback a larger settle."
        )
    return figures | {"summary": summary_figures(figures), "left_out": left_out(figures)}


def _field_figures(compiled: CompiledProfile) -> dict[str, Any]:
    flat = without_idle_spr(compiled)
    sweep = sweep_greys(flat)
    luminance, has_every_grey = sweep.xyz[1], len(sweep.greys) == 2**compiled.input_bits
    if not luminance[-1]:
        cause = "its backlight stays off" if compiled.light.backlight else "its stages darken it"
        raise InputError(
            f"{compiled.profile.name} gives no light for a white picture, because {cause}. So "
            "there is nothing to measure the other shades against."
        )
    targets = (stage.target for stage in reversed(compiled.pipeline.stages_of(Gamma)))
    target, curve = next(
        (each for each in targets if each and each[0] != "pq"), (2.2, named_curve(2.2))
    )
    wanted = curve.eotf(sweep.greys / sweep.greys[-1])
    xyz = _lit(sweep.xyz.T)
    uv = uv_prime(xyz)
    return {
        **asdict(count_levels(flat, sweep.levels if has_every_grey else None)),
        "white_nits": float(luminance[-1]),
        "contrast": float(luminance[-1] / luminance[0]) if luminance[0] else None,
        "greys": sweep.greys.tolist(),
        "luminance": luminance.tolist(),
        "target": target,
        "target_luminance": (luminance[0] + (luminance[-1] - luminance[0]) * wanted).tolist(),
        **_tone(sweep.greys, luminance),
        "grey_xy": _finite_or_none(chromaticity(xyz)),
        "grey_cct": _finite_or_none(colour_temperature(xyz).round()),
        "grey_delta_uv": _finite_or_none(np.hypot(*(uv - uv[-1]).T).round(9)),
        "color": _colour(flat),
        "flicker": _flicker(sweep, pulse_flicker(compiled)),
        **temporal_figures(compiled, sweep.greys, sweep.waveform_terms, counted_greys(sweep.greys)),
        "dc": {
            scheme: {"pixel": sweep.pixel_dc.tolist(), "row": row.tolist()}
            for scheme, row in zip(schemes(compiled), sweep.row_dc, strict=True)
        },
        "inversion_flicker": inversion_flicker(compiled),
        "transitions": transition_figures(compiled),
        "grilles": grille_modulation(compiled),
        "layout_grilles": layout_grilles(compiled),
    } | pq_figures(flat, sweep.greys)


def _lit(xyz: Array) -> Array:
    """Put NaN in place of each of (colours, 3) that has no light, and so no chromaticity."""
    return np.where(xyz[:, 1:2] > 0, xyz, np.nan)


def _tone(greys: Array, luminance: Array) -> dict[str, Any]:
    """Return the reversals, steps and gamma of the greys. Gamma uses only the light above black."""
    steps = np.diff(luminance) / np.where(luminance[:-1] > 0, luminance[:-1], np.nan)
    steps[np.abs(steps) < _ROUNDING] = 0
    with np.errstate(divide="ignore", invalid="ignore"):
        above_black = (luminance - luminance[0]) / (luminance[-1] - luminance[0])
        gamma = np.log(np.where(above_black > _ROUNDING, above_black, 0)) / np.log(
            greys / greys[-1]
        )
    return {
        "reversals": greys[1:][steps < 0].tolist(),
        "step_percent": [None, *_finite_or_none(100 * steps)],
        "gamma": _finite_or_none(gamma),
    }


def _finite_or_none(values: Array) -> list[Any]:
    return list(np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist())


def _colour(compiled: CompiledProfile) -> dict[str, Any]:
    colours, errors = cube_errors(compiled) if compiled.takes_pq else srgb_errors(compiled)
    primaries = chromaticity(
        _lit(mean_xyz(compiled, np.eye(3, dtype=int) * (2**compiled.input_bits - 1)))
    )
    return {
        "patches": colours.tolist(),
        "delta_e": errors.tolist(),
        "delta_e_mean": float(errors.mean()),
        "delta_e_max": float(errors.max()),
        "primaries": _finite_or_none(primaries),
        "srgb_coverage": _coverage(primaries, SRGB_PRIMARIES),
        "p3_coverage": _coverage(primaries, P3_PRIMARIES),
    }


def _coverage(primaries: Array, standard: Primaries) -> float | None:
    """Return the share of a standard's triangle in xy that lies inside the panel's.

    It is counted on a fine grid of points. It is None if a primary gives no light.
    """
    if np.isnan(primaries).any():
        return None
    corners = np.column_stack([primaries, np.ones(3)])
    if abs(np.linalg.det(corners)) < 1e-9:
        return 0.0
    points = _triangle_grid() @ np.column_stack([standard, np.ones(3)])
    red, green, blue = (points @ np.linalg.inv(corners) >= 0).T
    return float((red & green & blue).mean())


@cache
def _triangle_grid() -> Array:
    """Return (points, 3): the weights of a triangle's corners for points spread evenly over it."""
    u, v = (axis.ravel() for axis in (np.indices((1000, 1000)) + 1 / 3) / 1000)
    return np.column_stack([u, v, 1 - u - v])[u + v < 1]


def _flicker(sweep: GreySweep, of_pulses: float) -> dict[str, Any]:
    """The spectra are those of the frames' means. The field's figure counts the pulses too."""
    result: dict[str, Any] = {"hz": sweep.hz.tolist()}
    for name, spectrum in (("pixel", sweep.pixel_spectrum), ("field", sweep.field_spectrum)):
        spectrum = spectrum.round(9)  # What is left below this is the transform's own noise.
        figure = flicker.weighted(spectrum, sweep.hz)
        if name == "field":
            figure = np.hypot(figure, of_pulses * (sweep.xyz[1] > 0))
        result |= {
            name: figure.tolist(),
            f"{name}_spectrum": spectrum.T.tolist(),
            f"{name}_above_threshold": sweep.greys[runs(figure > 1)].tolist()
            if (figure > 1).any()
            else [],
        }
    return result
