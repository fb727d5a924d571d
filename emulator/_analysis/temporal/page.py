"""The page of a light sensor's trace: its figures, its waveform and its spectrum."""

from importlib.metadata import version
from typing import Any

import matplotlib as mpl
import numpy as np

from emulator._analysis.pages import render_page
from emulator._analysis.plotting import REFERENCE, STYLE, figure_uri, grid_of, pens
from emulator._analysis.report.sign_off import LimitCheck
from emulator._analysis.temporal.figures import JEITA_TOP_HZ, SVM_TOP_HZ
from emulator._analysis.temporal.table import trace_notes, trace_rows
from emulator._analysis.temporal.trace import TraceFindings
from emulator._base.arrays import Array
from emulator._formats.tables.trace import SensorTrace

_COLUMNS = 1500
_CLOSE_UP_PERIODS = 4
_FAINTEST_PERCENT = 0.001


def trace_page(
    result: dict[str, Any], trace: SensorTrace, findings: TraceFindings, checks: list[LimitCheck]
) -> str:
    with mpl.rc_context(STYLE):
        plots = {"waveform": _waveform(trace, findings), "spectrum": _spectrum(findings)}
    return render_page(
        "flicker.html",
        name=trace.name,
        rows=trace_rows(result),
        notes=trace_notes(result),
        checks=checks,
        plots=plots,
        release=version("panel-emulator"),
    )


def _waveform(trace: SensorTrace, findings: TraceFindings) -> str:
    """Plot the whole trace, and a few periods from its middle if it has many."""
    ms, parts = 1000 * (trace.seconds - trace.seconds[0]), {"The whole trace": slice(None)}
    if findings.main_hz and findings.main_hz * findings.seconds > 3 * _CLOSE_UP_PERIODS:
        ends = ms[-1] / 2 + np.array([0, 1000 * _CLOSE_UP_PERIODS / findings.main_hz])
        parts["A few periods"] = slice(*np.searchsorted(ms, ends))
    figure, (row,) = grid_of(1, len(parts), 3, sharey=True)
    for axes, (title, part) in zip(row, parts.items(), strict=True):
        axes.plot(*_thinned(ms[part], trace.levels[part]), **pens(1)[0] | {"linewidth": 0.9})
        for level in findings.extremes or ():
            axes.axhline(level, **REFERENCE)
        axes.set(title=title, xlabel="ms from the first sample")
    row[0].set(ylabel="level")
    return figure_uri(figure)


def _thinned(times: Array, levels: Array) -> tuple[Array, Array]:
    """Keep only the least and the most level in each column of the plot."""
    if len(times) <= 4 * _COLUMNS:
        return times, levels
    starts = np.arange(_COLUMNS) * len(times) // _COLUMNS
    extremes = [each.reduceat(levels, starts) for each in (np.minimum, np.maximum)]
    return times[starts].repeat(2), np.column_stack(extremes).ravel()


def _spectrum(findings: TraceFindings) -> str | None:
    strongest = np.argsort(-findings.contrasts)[: 2 * _COLUMNS]
    hz, percent = findings.hz[strongest], 100 * findings.contrasts[strongest]
    if not (is_shown := percent > _FAINTEST_PERCENT).any():
        return None
    figure, ((axes,),) = grid_of(1, 1, 3)
    figure.set_figwidth(11.5)
    axes.vlines(hz[is_shown], _FAINTEST_PERCENT, percent[is_shown], pens(1)[0]["color"])
    for top, name in ((JEITA_TOP_HZ, "JEITA"), (SVM_TOP_HZ, "SVM")):
        axes.axvline(top, **REFERENCE)
        axes.text(top, 900, f"{name} counts up to here ", ha="right", va="top")
    axes.set(xscale="log", yscale="log", xlabel="Hz", ylabel="amplitude, % of the mean")
    axes.set(xlim=(min(10, hz.min() / 1.5), None), ylim=(_FAINTEST_PERCENT, 1000))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    return figure_uri(figure)
