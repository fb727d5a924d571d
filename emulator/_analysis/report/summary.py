"""Sums a report up in single figures, which are those that can be limited."""

from typing import Any

import numpy as np

from emulator._analysis.report.hdr import NO_GAMMA
from emulator._analysis.report.temporal_light import temporal_summary
from emulator._analysis.report.uniformity import (
    UNIFORMITY_FIGURES,
    uniformity_left_out,
    uniformity_summary,
)
from emulator._analysis.report.windows import WINDOW_PERCENTS
from emulator._analysis.temporal.figures import TEMPORAL_FIGURES
from emulator._base.arrays import Array
from emulator._panel.inversion import scheme_name

SOURCE_FIGURES = ("backlight_power_percent", "clipped_percent", "clipped_percent_max")
"""These are measured only if a picture or a clip is given."""
_RESPONSE_FIGURES = ("response_ms_mean", "response_ms_max", "overshoot_percent")
FIGURES = (
    "levels",
    "reversals",
    "white_nits",
    "black_nits",
    "contrast",
    "gamma",
    "step_percent",
    "cct",
    "delta_uv",
    "delta_e_mean",
    "delta_e_max",
    "srgb_coverage",
    "p3_coverage",
    "field_flicker",
    "pixel_flicker",
    "inversion_flicker",
    *TEMPORAL_FIGURES,
    "pixel_dc",
    "row_dc",
    *_RESPONSE_FIGURES,
    "peak_nits",
    *(f"peak_nits_{percent}" for percent in WINDOW_PERCENTS),
    *(f"black_nits_{percent}" for percent in WINDOW_PERCENTS[:-1]),
    "ansi_white_nits",
    "ansi_black_nits",
    "ansi_contrast",
    "halo_nits",
    "halo_width_percent",
    *UNIFORMITY_FIGURES,
    *SOURCE_FIGURES,
)

_FROM_GREY = 1 / 8
"""Greys below this share of white's code are left out of the figures for tint and steps, and
out of the four figures of the waveform.

Black's own tint and its coarse steps would hide those of the other greys.
"""


def counted_greys(greys: Array) -> Array:
    """Return whether each grey of a ramp that ends in white is bright enough to count."""
    return greys / greys[-1] >= _FROM_GREY


def summary_figures(panel: dict[str, Any]) -> dict[str, float | None]:
    """Return each of `FIGURES` for a panel, or None where a figure is not defined."""
    share, colour = np.array(panel["greys"]) / panel["greys"][-1], panel["color"]
    dc = panel["dc"][scheme_name(panel["profile"]["panel"]["inversion"])]

    def defined(values: Any, where: Any = ...) -> list[float]:
        return [value for value in np.array(values, object)[where].ravel() if value is not None]

    gammas = defined(panel["gamma"], (share >= 0.1) & (share <= 0.9))
    times, overshoots = (defined(panel["transitions"][key]) for key in ("ms", "overshoot"))
    figures = {
        "levels": min(panel["levels"][:3]),
        "reversals": len(panel["reversals"]),
        "white_nits": panel["white_nits"],
        "black_nits": panel["luminance"][0],
        "contrast": panel["contrast"],
        "gamma": float(np.mean(gammas)) if gammas else None,
        "step_percent": max(defined(panel["step_percent"], share >= _FROM_GREY), default=None),
        "cct": panel["grey_cct"][-1],
        "delta_uv": max(defined(panel["grey_delta_uv"], share >= _FROM_GREY)),
        **{key: colour[key] for key in FIGURES if key in colour},
        "field_flicker": max(panel["flicker"]["field"]),
        "pixel_flicker": max(panel["flicker"]["pixel"]),
        "inversion_flicker": max(each["flicker"] for each in panel["inversion_flicker"].values()),
        **temporal_summary(panel, counted_greys(share)),
        "pixel_dc": max(dc["pixel"]),
        "row_dc": max(dc["row"]),
        "response_ms_mean": float(np.mean(times)) if times else None,
        "response_ms_max": max(times, default=None),
        "overshoot_percent": max(overshoots, default=None),
        **_window_figures(panel),
        **uniformity_summary(panel["uniformity"]),
        **_source_figures(panel["source"]),
    }
    return figures | dict.fromkeys(left_out(panel))


def left_out(panel: dict[str, Any]) -> dict[str, str]:
    """Return the reason for each single figure to which this panel has no honest answer."""
    greys, reasons = np.array(panel["greys"]), uniformity_left_out(panel["uniformity"])
    if panel["pq"]:
        reasons["gamma"] = NO_GAMMA
    if panel["contrast"] is None:
        reasons["contrast"] = "A black field gives no light at all, so the ratio has no value."
    if panel["checkerboard"]["contrast"] is None:
        reasons["ansi_contrast"] = (
            "The black rectangles give no light at all, so the ratio has no value."
        )
    if None in np.array(panel["step_percent"], object)[counted_greys(greys)]:
        reasons["step_percent"] = "Some greys give no light, so the step above them has no size."
    if panel["color"]["srgb_coverage"] is None:
        reason = "A primary gives no light, so there is no gamut."
        reasons |= dict.fromkeys(("srgb_coverage", "p3_coverage"), reason)
    if unsteady := panel["transitions"]["unsteady"]:
        (old, new), frames = unsteady[0], panel["conditions"]["frames"][0]
        reason = (
            f"After {len(unsteady)} of the steps, such as {old} to {new}, the light neither rests "
            f"nor repeats within {frames} frames. A stage may need a larger settle."
        )
        reasons |= dict.fromkeys((*TEMPORAL_FIGURES, *_RESPONSE_FIGURES), reason)
    return reasons


def _window_figures(panel: dict[str, Any]) -> dict[str, float | None]:
    windows, figures = panel["windows"], {"peak_nits": max(panel["windows"]["peak_nits"])}
    for key in ("peak_nits", "black_nits"):
        pairs = zip(windows["percent"], windows[key], strict=True)
        figures |= {f"{key}_{percent}": nits for percent, nits in pairs if nits is not None}
    return {
        **figures,
        **{f"ansi_{key}": value for key, value in panel["checkerboard"].items()},
        "halo_nits": panel["halo"]["glow_nits"],
        "halo_width_percent": panel["halo"]["width_percent"],
    }


def _source_figures(source: dict[str, Any] | None) -> dict[str, float | None]:
    if source is None:
        return dict.fromkeys(SOURCE_FIGURES)
    return {
        "backlight_power_percent": float(np.mean(source["backlight_power_percent"])),
        "clipped_percent": float(np.mean(source["clipped_percent"])),
        "clipped_percent_max": max(source["clipped_percent"]),
    }
