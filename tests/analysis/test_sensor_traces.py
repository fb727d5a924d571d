"""The four figures of a light sensor's trace, on seeded traces whose answers are known."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from emulator import InputError, flicker
from emulator._analysis.temporal.figures import TEMPORAL_FIGURES
from emulator._analysis.temporal.spectrum import spectrum_of
from tests.support.data import csv_text, write
from tests.support.waveforms import figures_by_definition

SWING, ALL = TEMPORAL_FIGURES[:2], TEMPORAL_FIGURES


def square(hz, duty=0.5, low=0):
    return lambda times: np.where(times * hz % 1 < duty, 1.0, low)


def sines(*tones):
    return lambda times: 1 + sum((a * np.sin(2 * np.pi * hz * times) for hz, a in tones), 0 * times)


def sampled(light, seconds=0.6, hz=20_011, noise=0, seed=0, jitter=0):
    random, count = np.random.default_rng(seed), round(seconds * hz)
    times = random.uniform(-1, 1) + (np.arange(count) + random.uniform(-jitter, jitter, count)) / hz
    return times, light(times) + noise * random.normal(size=count)


def truth(light, period):
    return figures_by_definition(light((np.arange(60_000) + 0.5) / 60_000 * period), period)


LIGHTS = {
    "a strobe": (square(60, 0.25), 1 / 60),
    "pwm and vcom": (lambda t: square(240, 0.5, 0.2)(t) * sines((30, 0.1))(t), 1 / 30),
    "a sine": (sines((30, 0.1)), 1 / 30),
    "59.94 Hz": (sines((59.94, 0.3)), 1 / 59.94),
    "two tones": (sines((45, 0.05), (1137, 0.2)), 1),
    "a dither's close tones": (sines((7.5, 0.02), (15, 0.03), (22.5, 0.02), (120, 0.1)), 2 / 15),
}


@pytest.mark.parametrize("jitter", [0, 0.45])
@pytest.mark.parametrize("name", LIGHTS)
def test_the_figures_depend_on_neither_the_cut_nor_the_noise(name, jitter):
    wanted = truth(*LIGHTS[name])
    for seed, seconds in enumerate((0.53, 0.611, 0.777)):
        found = flicker(sampled(LIGHTS[name][0], seconds, 20_011, 0.004, seed, jitter)).summary
        assert found["jeita_db"] == pytest.approx(wanted["jeita_db"], abs=0.4)
        assert [found[n] for n in ALL[:3]] == pytest.approx([wanted[n] for n in ALL[:3]], rel=0.02)


@pytest.mark.parametrize(("hz", "svm"), [(240, 3.072), (480, 1.794), (960, 1.316)])
def test_a_duty_of_a_half(hz, svm):
    found = flicker(sampled(square(hz), 0.21, 50_021, 0.01))
    assert [found.summary[n] for n in ALL[:3]] == pytest.approx([100, 0.5, svm], rel=0.002)
    assert found.main_hz == pytest.approx(hz, abs=0.01)


def test_steady_light_has_no_flicker_and_its_noise_is_named():
    assert list(flicker(sampled(sines())).summary.values()) == [0, 0, 0, -120]
    for seed in range(5):
        found = flicker(sampled(sines(), noise=0.01, seed=seed))
        percent, index, svm, jeita = found.summary.values()
        assert (percent, index, found.main_hz) == (0, 0, None) and svm < 0.005 and jeita < -60
        assert found["noise_percent"] == pytest.approx(1, abs=0.05)
        assert "could give this svm and jeita_db" in found.notes[0]


def test_flicker_that_is_as_weak_as_the_noise_or_comes_only_once():
    weak = flicker(sampled(sines((100, 0.01)), noise=0.01))
    assert weak.summary["percent_flicker"] == pytest.approx(1, abs=0.08)
    times, levels = sampled(sines(), noise=0.002)
    levels[len(levels) // 2] = 0.9
    assert flicker((times, levels)).summary["percent_flicker"] == pytest.approx(5.26, abs=0.3)
    levels[100] = 0.5
    assert "near an end" in flicker((times, levels)).notes[-1]


def test_an_oscillator_that_wanders_and_a_clock_that_is_slightly_off():
    def wandering(times):
        return 1 + 0.5 * np.sin(2 * np.pi * 1500 * times + 1.2 * np.sin(2 * np.pi * 0.7 * times))

    assert flicker(sampled(wandering, 6, 8000)).summary["svm"] == pytest.approx(0.501, rel=0.01)
    for hz, decibels in ((60.03, -49.03), (60.5, -120)):
        found = flicker(sampled(sines((hz, 0.5)), 3, 1000))
        assert found.summary["jeita_db"] == pytest.approx(decibels, abs=0.01)


@pytest.mark.parametrize("form", [".3f", ".2e", ".4f"])
def test_times_with_too_few_digits(form):
    times, levels = sampled(sines((30, 0.1), (900, 0.4)), 0.6, 8011)
    times -= times[1000]
    printed = flicker(([float(f"{each:{form}}") for each in times], levels))
    assert printed.summary == pytest.approx(flicker((times, levels)).summary, rel=1e-3)
    assert printed["sample_hz"] == pytest.approx(8011, rel=1e-4)


def test_uneven_samples_do_not_weaken_a_fast_tone():
    found = flicker(sampled(sines((1800, 0.3)), 0.2, jitter=0.45))
    assert found.summary["svm"] == pytest.approx(0.3, rel=0.003)


def test_a_samples_own_noise_does_not_make_it_an_extreme():
    tones = [(hz, 0.01) for hz in range(30, 1500, 30)]
    times, levels = sampled(sines(*tones), hz=6000, noise=0.01)
    noise = levels - sines(*tones)(times)
    error = spectrum_of(levels, 0).expected - sines(*tones)(times)
    assert abs(np.corrcoef(noise[1200:2400], error[1200:2400])[0, 1]) < 0.15


def with_gap(times, levels):
    return np.delete(times, np.s_[5000:6000]), np.delete(levels, np.s_[5000:6000])


@pytest.mark.parametrize(
    ("trace", "names", "words"),
    [
        (sampled(square(240), 0.2), ["jeita_db"], "short: it lasts 0.2 s, and needs 0.5"),
        (sampled(square(240), 0.03), ALL[2:], "too short"),
        (sampled(square(960), 0.01), ALL, "too short"),
        (sampled(sines(), 0.05), ALL, "too short"),
        (sampled(square(240), 0.002), ALL, "fewer than 64 samples"),
        (sampled(sines((2, 0.2)), 1), ALL, "fewer than 3.5 periods"),
        (sampled(sines((2, 0.005), (300, 0.5))), ["jeita_db"], "fewer than 3.5 periods"),
        (sampled(sines((30, 0.1)), 1, 4000), ["svm"], "coarse: it has 4,000 samples a second"),
        (sampled(sines(), 9, 100), ALL, "too coarse"),
        (sampled(square(240), 1, 1000), ALL, "too coarse"),
        (sampled(sines((1900, 0.3), (30, 0.1)), 1, 10_000), SWING, "fewer than 8 samples"),
        (sampled(square(3840)), ALL, "too coarse"),
        (sampled(square(240, 0.005)), ALL, "too coarse"),
        (with_gap(*sampled(square(240))), ALL, "too coarse"),
    ],
)
def test_a_trace_that_is_too_short_or_coarse_gets_a_message_and_fails_a_limit(trace, names, words):
    found = flicker(trace, limits={name: {"max": 1000} for name in ALL})
    assert [name for name in ALL if found.summary[name] is None] == list(names)
    assert [each["figure"] for each in found["limits"] if not each["passed"]] == list(names)
    assert not found and all(words in found.left_out[name] for name in names)


@pytest.mark.parametrize("one_cycle", [False, True])
def test_levels_below_zero(one_cycle):
    times, levels = sampled(square(240))
    for wrong, words in (
        (levels - levels.mean() * 0.999, "never negative"),
        (levels - 0.1, "never negative"),
        (-levels, "mean level of -0.5"),
        (0 * levels, "mean level of 0"),
    ):
        with pytest.raises(InputError, match=words):
            flicker((times, wrong), one_cycle=one_cycle)
    slight = flicker((times, levels - 0.01), one_cycle=one_cycle)
    assert slight.summary["percent_flicker"] == 100 and "falls to -0.01" in slight.notes[0]


def test_the_ways_to_give_arrays():
    times, levels = sampled(sines((30, 0.1)), hz=5000)
    wanted = pytest.approx(flicker((times, levels)).summary)
    assert flicker(np.column_stack([times * 1000, levels]), time_unit="ms").summary == wanted
    assert flicker(levels.tolist(), sample_hz=5000).summary == wanted
    for trace, options in (
        (levels, {}),
        (None, {}),
        ((times, levels[1:]), {}),
        ((times, levels * np.nan), {}),
        ((times, levels), {"column": 2}),
        ((times, levels), {"sample_hz": 5000}),
        (levels, {"sample_hz": 5000, "time_unit": "s"}),
        ((times, levels), {"limits": {"gamma": {"max": 3}}}),
    ):
        with pytest.raises(InputError):
            flicker(trace, **options)


def test_odd_traces_end_in_figures_or_a_message():
    random, outcomes = np.random.default_rng(1), set()
    for _ in range(150):
        count = random.choice([2, 10, 64, 200])
        steps = random.exponential(size=count) ** random.choice([0, 1, 6])
        times = np.cumsum(steps * (random.random(count) < random.choice([0.1, 1])))
        levels = (random.random(count) < random.choice([0.02, 0.5, 1])) + random.choice(
            [0, 1e-9, 5]
        )
        try:
            found = flicker((times * 10.0 ** random.integers(-7, 1), levels))
            outcomes.add("svm" in found.left_out)
            json.dumps(found, allow_nan=False)
        except InputError:
            outcomes.add("refused")
    assert {True, "refused"} <= outcomes


def test_the_command(cli):
    times, levels = sampled(square(240), 0.2)
    name = write("a&b.csv", csv_text(np.column_stack([times * 1000, levels]), "Time (ms),<b>CH1"))
    write("limits.toml", "svm = { max = 3.1 }\njeita_db = { max = 0 }")
    line = f"flicker {name} -o t.html --json t.json --junit t.xml --limits limits.toml"
    out = cli(line, status=1).out
    assert re.search(r"SVM +3\.07", out) and re.search("JEITA flicker +not measured", out)
    assert "FAIL  jeita_db is not defined" in out and "1 met, 1 not" in out
    assert json.loads(Path("t.json").read_text()) == flicker(name, limits="limits.toml")
    assert 'failures="1"' in Path("t.xml").read_text()
    page = Path("t.html").read_text("utf-8")
    assert page.count("data:image/png") == 2 and "<b>" not in page and "too short" in page
    assert "input" in cli(f"flicker {name} -o {name}", status=2).err
    cli("flicker missing.csv --json t.json", status=2)
    assert json.loads(Path("t.json").read_text())["passed"] is False
