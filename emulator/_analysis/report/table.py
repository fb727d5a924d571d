"""Puts a report's main figures into words, for the terminal and for the top of the page."""

from collections.abc import Iterable, Sequence
from string import Formatter
from typing import Any

import numpy as np

from emulator._analysis.report.hdr import hdr_notes
from emulator._analysis.report.layout_grilles import DIRECTIONS
from emulator._analysis.temporal.figures import figure_rows
from emulator._base.wording import counted, runs_text

_MAX_RUNS = 4


def summary_rows(panels: Sequence[dict[str, Any]]) -> dict[str, list[str]]:
    """Return the text of each panel, by the row's label."""
    columns = [_summary(panel) | _source_summary(panel) for panel in panels]
    rows = {label: [column[label] for column in columns] for label in columns[0]}
    if any(panel["layout_grilles"] for panel in panels):
        for lines in DIRECTIONS:
            rows[f"Modulation of 1-pixel {lines}"] = [_finest(each, lines) for each in panels]
    return rows


def _finest(panel: dict[str, Any], direction: str) -> str:
    if not (section := panel["layout_grilles"]):
        return "no shared subpixels"
    return ", ".join(f"{name} {each[0]:.0%}" for name, each in section[direction].items())


def notes(panels: Sequence[dict[str, Any]]) -> list[str]:
    """Say which frames were measured if there is feedback, and why any figure is left out."""
    said = []
    for panel in panels:
        name, conditions, left_out = panel["name"], panel["conditions"], panel["left_out"]
        if conditions["has_feedback"]:
            first, last = conditions["frames"]
            said.append(f"{name} has feedback, so a still is measured in frames {first} to {last}.")
        said += hdr_notes(panel)
        for reason in dict.fromkeys(left_out.values()):
            figures = ", ".join(figure for figure in left_out if left_out[figure] == reason)
            said.append(f"{name} has no figure for {figures}. {reason}")
    return said


def _summary(panel: dict[str, Any]) -> dict[str, str]:
    figures = panel["summary"]
    merged = {runs_text(each, _MAX_RUNS) for each in panel["merged"].values()}
    by_channel = "; ".join(
        f"{name}: {runs_text(each, 1)}" for name, each in panel["merged"].items()
    )

    def text(form: str, otherwise: str = "not defined") -> str:
        names = [name for _, name, _, _ in Formatter().parse(form) if name]
        return otherwise if any(figures[name] is None for name in names) else form.format(**figures)

    return {
        "Monotonic": _monotonicity(panel),
        "Levels": ", ".join(map(str, panel["levels"])),
        "Colours": _colours(panel),
        "Greys that merge": merged.pop() if len(merged) == 1 else by_channel,
        "White": text("{white_nits:.4g} cd/m2, ")
        + "x {:.4f} y {:.4f}".format(*panel["grey_xy"][-1]),
        "Contrast": text("{contrast:,.0f}:1", "black gives no light"),
        "Gamma": text("{gamma:.2f}"),
        "Largest step": text("{step_percent:.2f}% of luminance"),
        "CCT of white": text("{cct:.0f} K"),
        "Greys from white, du'v'": text("at most {delta_uv:.4f}"),
        "dE2000 against sRGB": text("mean {delta_e_mean:.2f}, worst {delta_e_max:.2f}"),
        "Coverage in xy": text("sRGB {srgb_coverage:.1%}, P3 {p3_coverage:.1%}"),
        **_flicker(panel),
        "Worst DC, in drive steps": text("pixel {pixel_dc:.3g}, row {row_dc:.3g}"),
        "Grey to grey": text("mean {response_ms_mean:.1f} ms, worst {response_ms_max:.1f} ms"),
        "Overshoot": text("at most {overshoot_percent:.1f}% of a step"),
        "White in 1, 10, 100% windows": _nits(figures[f"peak_nits_{n}"] for n in (1, 10, 100)),
        "Black beside 1, 10, 50% ones": _nits(figures[f"black_nits_{n}"] for n in (1, 10, 50)),
        "ANSI contrast": text("{ansi_contrast:,.0f}:1", "black gives no light"),
        "Halo beside a white box": text(
            "{halo_nits:.3g} cd/m2, over {halo_width_percent:.1f}% of the width"
        )
        if figures["halo_nits"]
        else "none",
        "Windows measured at": "{}x{}".format(*panel["conditions"]["window_picture_size"]),
        **_uniformity(panel["uniformity"]),
        "Colour over the area, du'v'": text("at most {uniformity_delta_uv:.4f}"),
    }


def _uniformity(section: dict[str, Any]) -> dict[str, str]:
    def text(percents: list[float | None]) -> str:
        if set(percents) == {100}:
            return "100%"
        return ", ".join("no light" if each is None else f"{each:.1f}%" for each in percents)

    greys = ", ".join(map(str, section["greys"]))
    return {
        "Uniformity at nine points": text(section["nine_point_percent"]),
        "Uniformity over the area": text(section["area_percent"]),
        "Uniformity measured at": "{}x{}, greys {}".format(*section["size"], greys)
        if section["size"]
        else "not needed without maps",
    }


def _flicker(panel: dict[str, Any]) -> dict[str, str]:
    """A panel whose light is pulsed is never said to have no flicker, even if none can be seen."""
    flicker, hz, duty = panel["flicker"], panel["waveform"]["pulse_hz"], panel["waveform"]["duty"]
    pattern, worst = max(panel["inversion_flicker"].items(), key=lambda each: each[1]["flicker"])
    field, nothing = "none", "only the pulses" if hz else "none"
    if flicker["field_above_threshold"]:
        field = runs_text(flicker["field_above_threshold"], _MAX_RUNS)
        field += " visibly, and all by the pulses" if hz else ""
    elif hz:
        field = "all, unseen by an eye at rest"
    elif any(panel["temporal_light"]["percent_flicker"]):
        field = "none visibly"
    return {
        "Pulsed light": f"{hz:,g} Hz, lit {100 * duty:.4g}% of the time" if hz else "no",
        **figure_rows(panel["summary"], "not defined"),
        "Greys whose field flickers": field,
        "Greys that shimmer most": _strongest(panel["greys"], flicker["pixel"]) or nothing,
        "Flicker on inversion patterns": f"{worst['flicker']:.2g} on {pattern}"
        if worst["flicker"]
        else nothing,
    }


def _source_summary(panel: dict[str, Any]) -> dict[str, str]:
    if (source := panel["source"]) is None:
        return {}
    figures, (first, last) = panel["summary"], source["frames"]
    played = "a still" if source["is_still"] else counted(last - first + 1, "frame")
    clipped = f"{figures['clipped_percent']:.3g}%"
    if not source["is_still"]:
        clipped = f"mean {clipped}, worst frame {figures['clipped_percent_max']:.3g}%"
    return {
        "Source": "{}, {} at {}x{}".format(source["name"], played, *source["size"]),
        "Backlight power": f"{figures['backlight_power_percent']:.3g}% of full",
        "Clipped pixels": clipped,
    }


def _colours(panel: dict[str, Any]) -> str:
    if panel["colors"] is None:
        return "not counted"
    return f"{'' if panel['colors_exact'] else 'at least '}{panel['colors']:,}"


def _nits(values: Iterable[float]) -> str:
    return ", ".join(f"{each:.0f}" if each >= 100 else f"{each:.3g}" for each in values) + " cd/m2"


def _monotonicity(panel: dict[str, Any]) -> str:
    if not (reversals := panel["reversals"]):
        return "yes"
    worst = min(filter(None, panel["step_percent"]))
    return f"NO: falls at {counted(len(reversals), 'grey')}, by up to {-worst:.2g}%"


def _strongest(greys: list[int], figures: list[float]) -> str:
    worst = [
        index for index in np.argsort(-np.array(figures), kind="stable")[:3] if figures[index] > 1
    ]
    return ", ".join(f"{greys[index]} ({figures[index]:.1f})" for index in worst)
