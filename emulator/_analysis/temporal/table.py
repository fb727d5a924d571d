"""Puts the result for a light sensor's trace into words, for the terminal and the page."""

from typing import Any

from emulator._analysis.temporal.figures import figure_rows
from emulator._base.wording import listed


def trace_rows(result: dict[str, Any]) -> dict[str, str]:
    samples = f"{result['samples']:,} in {result['seconds']:.4g} s"
    rows = {
        **figure_rows(result["summary"], "not measured"),
        "Samples": samples
        + (f", at {round(hz, 1):,.10g} Hz" if (hz := result["sample_hz"]) else ""),
        "Mean level": f"{result['mean']:.4g}",
    }
    if result["main_hz"]:
        rows["Main frequency"] = f"{result['main_hz']:,.5g} Hz"
    if result["noise_percent"] is not None:
        rows["Noise and aliases, as RMS"] = f"{result['noise_percent']:.2f}% of the mean"
    return rows


def trace_notes(result: dict[str, Any]) -> list[str]:
    """Say how the trace was read, what is in doubt, and why any figure is left out."""
    left_out, said = result["left_out"], list(result["notes"])
    for reason in dict.fromkeys(left_out.values()):
        names = [name for name in left_out if left_out[name] == reason]
        said.append(f"There is no figure for {listed(names)}. {reason}")
    return said
