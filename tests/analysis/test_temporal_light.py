"""The report's waveform and its four figures, against small steps that share no code with them."""

import json
import math
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import emulator
from emulator import Emulator, load_profile
from emulator._analysis.report.summary import left_out, summary_figures
from emulator._analysis.temporal.figures import TEMPORAL_FIGURES
from emulator._analysis.temporal.waveform import Waveforms
from emulator._panel.pulses import Pulses
from tests.support.data import csv_text, flat, write
from tests.support.waveforms import SIX_BITS, figures_by_definition

STEPS = 6000


def flat_figures(count, duty, refresh_hz=60):
    terms = np.array([1.0, 0, 0]).reshape(3, 1, 1).repeat(2, axis=2)
    found = Waveforms(terms, (0, 0), Pulses(count, duty), refresh_hz).figures()
    return [found[name][0] for name in TEMPORAL_FIGURES]


@pytest.mark.parametrize(("hz", "svm"), [(240, 3.072), (480, 1.794), (960, 1.316)])
def test_the_svm_of_a_duty_of_a_half(hz, svm):
    assert flat_figures(hz // 60, 0.5) == pytest.approx([100, 0.5, svm, -120], abs=5e-4)


def test_the_shortest_and_the_most_pulses():
    assert flat_figures(4096, 0.001) == pytest.approx([100, 0.999, 0, -120], abs=1e-9)
    # The only harmonic that counts lies just at the end of each figure's range.
    assert flat_figures(40, 0.001, 50)[2] == pytest.approx(2, abs=1e-3)
    assert flat_figures(1, 0.001)[3] == pytest.approx(20 * math.log10(0.02 / 2**0.5), abs=1e-4)
    assert flat_figures(1, 0.001, 61)[3] == -120


@pytest.mark.parametrize("seed", range(12))
def test_random_waveforms_against_small_steps(seed):
    random = np.random.default_rng(seed)
    count, duty = random.choice([1, 2, 5]), random.choice([1, 1, 0.1, 0.75])
    taus = tuple(random.choice([0, 0.02, 0.1, 0.5, 3], 2))
    terms = random.random((3, 1, 4)) * np.reshape([1, -bool(taus[0]), bool(taus[1])], (3, 1, 1))
    terms[0] = 1 + terms[0] * random.choice([0.01, 1])
    pulses = Pulses(count, duty) if duty < 1 else Pulses()
    found = Waveforms(terms, taus, pulses, 50).figures()

    times = (np.arange(5 * STEPS) + 0.5) / (5 * STEPS)
    shapes = np.array([np.exp(-times / (tau or 1)) for tau in (math.inf, *taus)])
    light = (terms[:, 0].T @ shapes * (times * count % 1 > 1 - duty)).ravel()
    assert {name: found[name][0] for name in found} == pytest.approx(
        figures_by_definition(light, 4 / 50), rel=2e-3
    )


def stepped_light(profile, grey):
    """Follow every crystal of a flat field from its drive codes. Give the last cycle's nits."""
    keys, times = profile.panel, (np.arange(STEPS) + 0.5) / STEPS / 60 * 1000
    with Emulator(profile, "cpu") as panel:
        drives = [panel.render(flat(grey), frame, "drive") for frame in range(panel.cycle)]
    state, frames = 0.0, []
    for frame in range(-8 * len(drives), len(drives)):
        drive = drives[frame % len(drives)] / (2**keys.bits - 1)
        target = (drive + keys.vcom_offset * (-1) ** frame).clip(0, 1) ** 2.2
        tau = np.where(target > state, keys.rise_ms, keys.fall_ms) / math.log(9) + 1e-30
        if frame >= 0:
            course = target + (state - target) * np.exp(-times.reshape(-1, 1, 1, 1) / tau)
            frames.append(course.mean(axis=(1, 2)) @ [0.212639, 0.715169, 0.072192])
        state = target + (state - target) * np.exp(-1000 / 60 / tau)
    is_lit = times / 1000 * (keys.pwm_hz or 60) % 1 > 1 - keys.duty
    return (keys.white_nits * (0.001 + 0.999 * np.array(frames)) * is_lit).ravel()


PANELS = {
    "dither": {"panel.rise_ms": 3, "panel.fall_ms": 14},
    "vcom": {"panel.rise_ms": 0, "panel.fall_ms": 9, "panel.vcom_offset": 0.02},
    "all": {
        "panel.rise_ms": 12,
        "panel.fall_ms": 5,
        "panel.vcom_offset": 0.01,
        "panel.duty": 0.25,
        "panel.pwm_hz": 180,
    },
}
BRIEF = PANELS["vcom"] | {"panel.duty": 0.001, "panel.pwm_hz": 60 * 512}


@cache
def measured(name):
    keys = SIX_BITS | {"panel.bits": 4, "panel.inversion": "frame"} | PANELS.get(name, BRIEF)
    profile = load_profile("frc", keys)
    return profile, emulator.report(profile)


@pytest.mark.parametrize("name", PANELS)
def test_a_report_against_crystals_that_are_followed_in_small_steps(name):
    profile, report = measured(name)
    lists, waveform = report["temporal_light"], report["waveform"]
    for grey in (2, waveform["grey"]):
        light = stepped_light(profile, grey)
        assert {name: lists[name][grey] for name in lists} == pytest.approx(
            figures_by_definition(light, len(light) / STEPS / 60), rel=3e-3
        )
    ms = (np.arange(len(light)) + 0.5) / STEPS / 60 * 1000 % waveform["ms"][-1]
    drawn = np.interp(ms, waveform["ms"], waveform["nits"])
    assert drawn == pytest.approx(light, abs=1e-3 * np.ptp(light))
    assert lists["flicker_index"][waveform["grey"]] == report.summary["flicker_index"] > 0
    for figure in TEMPORAL_FIGURES:
        assert report.summary[figure] == max(lists[figure][8:])
    assert report.summary["jeita_db"] < max(lists["jeita_db"])


@pytest.mark.parametrize("name", [*PANELS, "brief"])
def test_a_reports_waveform_gives_the_same_figures_as_a_trace(name):
    report = measured(name)[1]
    ms, nits, grey = (report["waveform"][key] for key in ("ms", "nits", "grey"))
    wanted = {figure: values[grey] for figure, values in report["temporal_light"].items()}
    saved = write("cycle.csv", csv_text(zip(ms, nits, strict=True), "ms,nits"))
    assert emulator.flicker(saved, one_cycle=True).summary == pytest.approx(wanted, rel=2e-3)
    assert "give one_cycle" in " ".join(emulator.flicker(saved).notes)
    if name != "brief":  # Repeated, it passes for a sensor's trace.
        times = (np.arange(20)[:, np.newaxis] * ms[-1] + ms).ravel().round(9)[77:]
        repeated = emulator.flicker((times, np.tile(nits, 20)[77:]), time_unit="ms")
        assert repeated.summary == pytest.approx(wanted, rel=0.01)


def test_pwm_is_never_said_to_have_no_flicker(cli):
    Path("limits.toml").write_text("svm = { max = 0.4 }\njeita_db = { max = -100 }")
    sets = [f"--set={key}={value}" for key, value in SIX_BITS.items()]
    line = "report -p ideal --set panel.duty=0.5 --set panel.pwm_hz=240 --limits limits.toml"
    out = cli(f"{line} -o r.html --json r.json", *sets, status=1).out
    assert "svm is 3.07" in out and "1 met, 1 not" in out and "240 Hz, lit 50%" in out
    assert not re.search(r"(?i)(flicker|shimmer).*none", out)
    page = re.sub(r"data:[^\"]*", "", Path("r.html").read_text("utf-8"))
    assert not re.search(r"(?i)(flicker|shimmer).*none|No [\w ]* flickers|is steady", page)
    assert "luminance against time" in page and "claim no conformance" in page
    report = json.loads(Path("r.json").read_text())
    assert report["temporal_light"]["flicker_index"] == [0.5] * 64
    assert (report["waveform"]["grey"], max(report["waveform"]["nits"])) == (63, 250)


def test_a_slow_strobe_is_visible_and_a_steady_panel_meets_any_limit():
    limits = {name: {"max": -120 if name == "jeita_db" else 0} for name in TEMPORAL_FIGURES}
    slow = SIX_BITS | {"panel.rise_ms": 8, "panel.fall_ms": 3}
    assert emulator.report(load_profile("ideal", slow), limits=limits)
    strobed = emulator.report(load_profile("ideal", SIX_BITS | {"panel.duty": 0.25}))
    assert strobed.summary["field_flicker"] == pytest.approx(0.78 * 2 * np.sinc(0.25), abs=0.01)
    assert strobed["flicker"]["field_above_threshold"] == [[0, 63]]


def test_a_long_cycle_of_many_pulses_is_outlined_in_part():
    terms = np.zeros((3, 1, 6))
    terms[0, 0] = 1, 2, 3, 1, 2, 4
    waveforms = Waveforms(terms, (0, 0), Pulses(4096, 0.5), 60).of_field(0)
    frames, nits = waveforms.outline(40_000)
    assert (waveforms.terms.shape[2], frames[-1], set(nits)) == (6, 2, {0, 1, 2})


def test_a_backlight_that_hunts_and_greys_without_light():
    def hunting(codes, context):
        last = context.buffers["lamp"][..., 0]
        return np.where(last == 255, 153, 255) * (codes.max() > 12)

    stage = {"python": hunting, "buffer": [1, 1], "reads": ["lamp"], "settle": 4}
    panel = {"bits": 6, "backlight": "lamp", "backlight_bits": 8, "spread": []}
    report = emulator.report(
        {"input": {"bits": 6}, "pipeline": ["lamp"], "lamp": stage, "panel": panel}
    )
    assert report["temporal_light"]["percent_flicker"] == [None] * 13 + [25] * 51
    assert report.summary["flicker_index"] == 0.125
    square_wave = 0.25 * 4 / math.pi
    assert report.summary["jeita_db"] == pytest.approx(
        20 * math.log10(0.708 * square_wave / 2**0.5)
    )


def test_light_that_has_not_settled_has_no_figures_to_pass():
    report = measured("dither")[1]
    unsettled = report | {"transitions": report["transitions"] | {"unsteady": [[0, 63]]}}
    assert [summary_figures(unsettled)[name] for name in TEMPORAL_FIGURES] == [None] * 4
    assert "larger settle" in left_out(unsettled)["svm"]
