"""Fits a panel's response times and overdrive to measured transitions.

For each rise and fall time that is tried, every transition gets the first-frame drive that suits it
best. The drives of the best fit become the overdrive table.
"""

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from scipy.interpolate import griddata

from emulator._analysis.calibration.profile import Calibration
from emulator._analysis.report.transitions import traces
from emulator._base.arrays import Array, rounded
from emulator._base.errors import InputError
from emulator._colour.curves import MeasuredCurve
from emulator._formats.displays.osrtt import Transitions
from emulator._panel.model import PanelModel

USUAL_RATES = (60, 75, 100, 120, 144, 165, 240, 360)

_TIMES_MS = (0.05, 400)
_EXCESSES = np.linspace(0, 1, 161) ** 2
"""The first-frame drives to try, as shares of the way from the target to black or white."""
_PRICE_OF_A_CODE = 2e-3
"""The cost in ms² of a code of overdrive, so that it is used only if the measurements need it."""
_PERCEIVED_WEIGHT = 0.5
"""The weight of the settled times if there are initial times too. Otherwise they count in full."""
_OVERSHOOT_WEIGHTS = {"RGB": 0.3, "RGB %": 0.2, "%": 0.15}
_DARKEST = 1e-3
"""Black as a share of white, for an overshoot that is given as a share of the light at its end."""
_POOR_SHARE, _REFUSED_SHARE = 0.25, 0.75
"""The RMS errors at which a fit is doubted and refused, as shares of the mean measured time."""
_HARMLESS_MS = 0.5


@dataclass(frozen=True, eq=False)
class ResponseFit:
    rise_ms: float
    fall_ms: float
    refresh_hz: float
    drives: Array
    """The drive of each transition's first frame, in 8-bit codes."""
    cost: float


def fit_response(panel: PanelModel, data: Transitions, rates: tuple[float, ...]) -> ResponseFit:
    """Fit the response at each of these refresh rates, and return the best fit."""
    steps = _Steps(_grey_curve(panel), data)
    return min((_fit_at(steps, rate) for rate in rates), key=lambda fit: round(fit.cost, 3))


def judge_response(fit: ResponseFit, measured_ms: Array, rms_ms: float, name: str) -> list[str]:
    """Refuse a fit that is too far from the measured times, and return notes on a doubtful one."""
    mean = float(measured_ms.mean())
    how = f"misses times of {mean:.1f} ms on average by {rms_ms:.1f} ms RMS"
    is_too_slow = max(fit.rise_ms, fit.fall_ms) >= _TIMES_MS[1]
    if is_too_slow or not rms_ms <= max(_REFUSED_SHARE * mean, _HARMLESS_MS):
        raise InputError(
            f"{name} does not fit a panel with one rise and one fall time of up to {_TIMES_MS[1]} "
            f"ms: the best {how}. Check that the columns are what their headings say, and in ms."
        )
    is_poor = rms_ms > max(_POOR_SHARE * mean, _HARMLESS_MS)
    return [f"The response fits poorly: it {how}."] if is_poor else []


def with_response(calibration: Calibration, data: Transitions, fit: ResponseFit) -> Calibration:
    times = {"rise_ms": round(fit.rise_ms, 2), "fall_ms": round(fit.fall_ms, 2)}
    panel = calibration.keys["panel"] | times | {"refresh_hz": fit.refresh_hz}
    result = replace(calibration, keys=calibration.keys | {"panel": panel})
    if np.abs(fit.drives - data.end).max() < 0.5:
        return result
    following = "expand" if "expand" in result.keys else "frc"
    compiled = result.compile()
    bits = compiled.pipeline.format(
        compiled.pipeline.names.index(following) if following in compiled.pipeline.names else None
    ).bits
    result = result.with_stage("overdrive", {"file": "overdrive.csv"}, following)
    return replace(result, files=result.files | {"overdrive.csv": _table(data, fit.drives, bits)})


def emulated_figures(model: Calibration, data: Transitions) -> dict[str, tuple[Array, Array]]:
    """Return each figure's measured values, and those that the tool would read from the profile."""
    compiled = model.compile()
    steps, scale = _Steps(_grey_curve(compiled.light), data), compiled.pipeline.input.maximum / 255
    pairs = rounded(np.column_stack([data.start, data.end]) * scale).tolist()
    readings = []
    for trace, leaving, entering, outer in zip(traces(compiled, pairs), *steps.bands, strict=True):
        assert trace is not None
        began, entered = trace.first_at(float(leaving[0])), trace.first_at(float(entering[0]))
        settled = trace.last_above(float(outer[0])) or entered
        readings.append((entered - began, settled - began, trace.overshoot))
    initial, perceived, beyond = np.array(readings).T[..., np.newaxis]
    figures = {
        "initial": (data.initial_ms, initial),
        data.settled_name: (data.settled_ms, perceived),
        "overshoot": (data.overshoot, steps.in_overshoot_unit(beyond)),
    }
    return {name: (own, ours.ravel()) for name, (own, ours) in figures.items() if own is not None}


class _Steps:
    """The measured transitions, with one row of each array for each step.

    Light is given as progress, from 0 at a step's start to 1 at its end.
    """

    def __init__(self, curve: MeasuredCurve, data: Transitions) -> None:
        self._curve, self.data = curve, data
        self._start, self._end = data.start[:, np.newaxis], data.end[:, np.newaxis]
        self.rises = self._end > self._start
        self._from, self._to = self._light(self._start), self._light(self._end)
        step, size, unit = self._end - self._start, data.tolerance.size, data.tolerance.unit
        codes = np.round(np.abs(step) * size / 100) if unit == "% of the step in codes" else size
        too_close = np.abs(step) <= 2 * size * (unit == "codes")
        if (is_void := too_close | (self._from == self._to)).any():
            start, end = self._start[is_void][0], self._end[is_void][0]
            raise InputError(f"the step from {start} to {end} is too small for its tolerance.")
        if unit == "% of the step in light":
            share = np.full(step.shape, size / 100)
            leaving, entering, outer = share, 1 - share, 1 + share
        else:
            way = np.sign(step) * codes
            edges = (self._start + way, self._end - way, self._end + way)
            leaving, entering, outer = map(self._progress, edges)
        self.bands = leaving.clip(1e-6), entering.clip(max=1 - 2e-5), outer.clip(1.002)
        # Without initial times, only an overshoot can show that there is overdrive.
        shows_overdrive = data.initial_ms is not None or (
            data.overshoot is not None and data.overshoot.any()
        )
        excesses = _EXCESSES if shows_overdrive else _EXCESSES[:1]
        self.drives = self._end + (np.where(self.rises, 255, 0) - self._end) * excesses
        self._driven = self._progress(self.drives)

    def costs(self, rise_ms: float, fall_ms: float, frame_ms: float) -> Array:
        """Return [step, drive]: how badly each first-frame drive fits each step, in ms²."""
        data, (leaving, entering, outer) = self.data, self.bands
        there, back = (
            np.where(self.rises, *each) / math.log(9)
            for each in ((rise_ms, fall_ms), (fall_ms, rise_ms))
        )
        reached = self._driven * -np.expm1(-frame_ms / there)

        def time_at(progress: Array) -> Array:
            early = -there * np.log1p(-(progress / self._driven))
            late = frame_ms + there * np.log((1 - reached).clip(1e-12) / (1 - progress))
            return np.where(reached >= progress, early, late)

        began, entered = time_at(leaving), time_at(entering)
        costs = _PRICE_OF_A_CODE * np.abs(self.drives - self._end)
        if data.initial_ms is not None:
            costs += (entered - began - data.initial_ms[:, np.newaxis]) ** 2
        if data.settled_ms is not None:
            returned = frame_ms + back * np.log((reached - 1).clip(1e-12) / (outer - 1))
            settled = np.where(reached > outer, returned, entered) - began
            weight = 1 if data.initial_ms is None else _PERCEIVED_WEIGHT
            costs += (weight * (settled - data.settled_ms[:, np.newaxis])) ** 2
        if data.overshoot is not None:
            gaps = self.in_overshoot_unit((reached - 1).clip(0)) - data.overshoot[:, np.newaxis]
            costs += (_OVERSHOOT_WEIGHTS[data.overshoot_scale.unit] * gaps) ** 2
        return costs

    def in_overshoot_unit(self, beyond: Array) -> Array:
        """Convert overshoots from shares of the step in light to the table's own unit."""
        scale, swing = self.data.overshoot_scale, self._to - self._from
        if scale.is_in_codes:
            peak = (self._to + beyond * swing).clip(0, 1)
            excess = np.abs(255 * self._curve.inverse_eotf(peak) - self._end) * (beyond > 0)
            step, level = self._end - self._start, np.maximum(self._end, 1)
        else:
            excess, step, level = beyond * np.abs(swing), swing, self._to + _DARKEST
        if scale.percent_of is None:
            return excess
        return 100 * excess / (np.abs(step) if scale.percent_of == "step" else level)

    def _light(self, codes: Array) -> Array:
        return self._curve.eotf(codes / 255)

    def _progress(self, codes: Array) -> Array:
        return (self._light(codes) - self._from) / (self._to - self._from)


def _fit_at(steps: _Steps, refresh_hz: float) -> ResponseFit:
    """Search the rise and fall times on ever finer grids, since the cost has many local minima."""

    def fit(times: tuple[Any, ...]) -> ResponseFit:
        rise, fall = map(float, times)
        costs = steps.costs(rise, fall, 1000 / refresh_hz)
        drives = np.take_along_axis(steps.drives, costs.argmin(axis=1, keepdims=True), 1).ravel()
        return ResponseFit(rise, fall, refresh_hz, drives, float(costs.min(axis=1).mean()))

    typical = float(np.median(steps.data.times_ms))
    best = fit((typical, typical))
    for reach, count in ((6, 13), (1.4, 7), (1.12, 7), (1.04, 7), (1.013, 7)):
        factors = np.geomspace(1 / reach, reach, count)
        grid = product(
            *((time * factors).clip(*_TIMES_MS) for time in (best.rise_ms, best.fall_ms))
        )
        best = min(map(fit, grid), key=lambda each: each.cost)
    return best


def _grey_curve(panel: PanelModel) -> MeasuredCurve:
    drives, weights = np.linspace(0, 1, 1021), panel.primaries[:, 1] * (1 - panel.leak)
    lights = weights @ np.array([curve.eotf(drives) for curve in panel.curves])
    return MeasuredCurve(drives, lights / weights.sum())


def _table(data: Transitions, drives: Array, bits: int) -> Array:
    """Build the overdrive table.

    Between measured steps, overdrive is interpolated as a share of the step.
    """
    top, knot_bits = 2**bits - 1, max(5, math.ceil((3 * bits - 30) / 2))
    knots = np.minimum(np.arange(2**knot_bits + 1) << (bits - knot_bits), top)
    previous, target = np.meshgrid(knots, knots, indexing="ij")
    measured, shares = (
        np.column_stack([data.start, data.end]),
        (drives - data.end) / (data.end - data.start),
    )
    grid = np.stack([previous, target], axis=-1) * 255 / top
    share = np.zeros(previous.shape)
    for wanted, own in (
        (target > previous, data.end > data.start),
        (target < previous, data.end < data.start),
    ):
        nearest = griddata(measured[own], shares[own], grid, "nearest")
        is_spread = np.linalg.matrix_rank(measured[own] - measured[own][0]) == 2
        between = griddata(measured[own], shares[own], grid) if is_spread else nearest
        share[wanted] = np.where(np.isnan(between), nearest, between)[wanted]
    return rounded(target + share * (target - previous)).clip(0, top)
