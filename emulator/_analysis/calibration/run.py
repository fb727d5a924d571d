"""Runs one calibration, from a display model to a profile and its figures."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from emulator._analysis.calibration.display import DisplayModel
from emulator._analysis.calibration.profile import (
    Calibration,
    Corrected,
    Method,
    correct,
    uncorrected_profile,
)
from emulator._analysis.calibration.response import (
    USUAL_RATES,
    ResponseFit,
    emulated_figures,
    fit_response,
    judge_response,
    with_response,
)
from emulator._analysis.calibration.target import Target, target_for
from emulator._analysis.report.fields import colour_errors
from emulator._base.arrays import Array
from emulator._formats.displays.osrtt import Transitions, read_osrtt


@dataclass(frozen=True)
class Request:
    bits: int | None
    method: Method | None
    """How to correct the display, or None for no correction."""
    target: str
    white: str | None
    nits: float
    response: Path | None
    refresh_hz: float | None


@dataclass(frozen=True, eq=False)
class FittedResponse:
    data: Transitions
    fit: ResponseFit
    figures: dict[str, tuple[Array, Array]]
    """For each figure, its measured values and its emulated ones."""
    notes: list[str]

    @property
    def errors(self) -> dict[str, float]:
        """The RMS difference between the measured and the emulated values of each figure."""
        return {
            name: float(np.sqrt(np.mean((a - b) ** 2))) for name, (a, b) in self.figures.items()
        }


@dataclass(frozen=True, eq=False)
class Outcome:
    display: DisplayModel
    target: Target
    model: Calibration
    result: Calibration
    correction: Corrected | None
    response: FittedResponse | None

    @property
    def target_errors(self) -> list[Array]:
        if self.correction:
            return list(self.correction.errors.values())
        return [colour_errors(self.model.compile(), self.target.xyz)[1]]

    def error_rows(self) -> list[tuple[str, str, float, float]]:
        """Return each error's JSON key, its label, and its mean and worst CIEDE2000."""
        rows, errors = [], self.display.fit_errors
        if errors is not None:
            rows.append(("model", f"model against {len(errors)} readings", errors))
        for step, own in self.correction.errors.items() if self.correction else ():
            rows.append((step.split()[0], f"against {self.target.name}, {step}", own))
        return [(key, words, float(own.mean()), float(own.max())) for key, words, own in rows]

    def notes(self) -> list[str]:
        parts = (self.display, self.correction, self.response)
        return [note for part in parts if part for note in part.notes]

    def as_json(self) -> dict[str, Any]:
        rows = self.error_rows()
        keys: dict[str, Any] = {"delta_e": {k: {"mean": m, "worst": w} for k, _, m, w in rows}}
        if self.correction:
            keys["contrast"] = dict(zip(("before", "after"), self.correction.contrast, strict=True))
        if self.response:
            panel = self.result.keys["panel"]
            keys["response"] = {key: panel[key] for key in ("rise_ms", "fall_ms", "refresh_hz")} | {
                "overdrive": "overdrive" in self.result.keys,
                "transitions": len(self.response.data.start),
                "rms": self.response.errors,
            }
        return keys | {"notes": self.notes()}


def calibrate(display: DisplayModel, request: Request) -> Outcome:
    data = read_osrtt(request.response) if request.response else None
    model = uncorrected_profile(display, request.bits)
    target = target_for(model.compile().light, request.target, request.white)
    correction = correct(model, target, request.method, request.nits) if request.method else None
    result, response = correction.result if correction else model, None
    if data:
        response = _fit_and_judge_response(model, data, request.refresh_hz or data.refresh_hz)
        result = with_response(result, data, response.fit)
    result.compile()  # An impossible profile is refused before anything is written.
    return Outcome(display, target, model, result, correction, response)


def _fit_and_judge_response(
    model: Calibration, data: Transitions, refresh_hz: float | None
) -> FittedResponse:
    rates = (refresh_hz,) if refresh_hz else USUAL_RATES
    fit = fit_response(model.compile().light, data, rates)
    fitted = with_response(model, data, fit)
    response = FittedResponse(data, fit, emulated_figures(fitted, data), [*data.notes])
    if not refresh_hz:
        response.notes.append(
            f"The table gives no refresh rate. Of the usual ones, {fit.refresh_hz:g} Hz fits best "
            "and is used; --refresh sets it."
        )
    errors = (f"{name} {rms:.2f} {data.unit_of(name)}" for name, rms in response.errors.items())
    overdrive = "an overdrive table" if "overdrive" in fitted.keys else "no overdrive"
    response.notes.append(
        f"The response is {fit.rise_ms:.2f} ms rising and {fit.fall_ms:.2f} ms falling at "
        f"{fit.refresh_hz:g} Hz, with {overdrive}. RMS error on the {len(data.start)} transitions "
        f"that it was fitted to: {', '.join(errors)}."
    )
    rms_ms = response.errors[data.settled_name if data.initial_ms is None else "initial"]
    response.notes.extend(judge_response(fit, data.times_ms, rms_ms, data.path.name))
    return response
