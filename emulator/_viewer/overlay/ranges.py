"""Narrows a slider to the values that the profile's other keys allow.

The rules between keys live in the stages and the effects. So that none is written twice, the ends
of a slider are found by loading the profile with trial values, which takes a few milliseconds each.
"""

import warnings
from dataclasses import replace

import numpy as np

from emulator._base.errors import InputError
from emulator._profile.compiled import compile_profile
from emulator._profile.load import read_profile
from emulator._profile.schema import Profile
from emulator._viewer.overlay.knobs import Knob, Slider

_HALVINGS = 16
_TRIAL = "a trial value"
_PULSE_KEYS = ("panel.refresh_hz", "panel.pwm_hz")
"""Tuning keeps these two in step, so their whole ranges are valid."""


def narrowed(slider: Slider, profile: Profile, knob: Knob, index: tuple[int, ...]) -> Slider:
    """Return the slider with valid ends. `index` picks its number, if the knob has several."""
    if knob.key in _PULSE_KEYS or ".params." in knob.key:
        return slider
    values = np.array(knob.value, object)
    current = values.item(index)

    def refusal(number: float) -> str:
        values[index] = number
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                compile_profile(read_profile(profile, {knob.key: values.tolist()}, set_by=_TRIAL))
        except InputError as error:
            return str(error).rpartition(f"{_TRIAL}: ")[2]
        return ""

    ends, reasons = [], []
    for end in (slider.low, slider.high):
        bad = round(end) if slider.is_whole else end
        good = current if (reason := refusal(bad)) else bad
        for _ in range(_HALVINGS):
            middle = (good + bad) // 2 if slider.is_whole else float(f"{(good + bad) / 2:.3g}")
            if not min(good, bad) < middle < max(good, bad):
                break
            if problem := refusal(middle):
                bad, reason = middle, problem
            else:
                good = middle
        ends.append(good)
        reasons += [f"It ends at {good:g}. One step further, {reason}"] if reason else []
    return replace(slider, low=ends[0], high=ends[1], reason="\n".join(reasons))
