"""The report's flat fields and transitions, where stages measure the frame or remember."""

import math

import numpy as np
import pytest

from emulator import EmulatorWarning, load_profile, report
from emulator._analysis.report.fields import for_flat_fields, mean_xyz
from emulator._analysis.report.greys import inversion_flicker, sweep_greys
from emulator._analysis.report.grilles import grille_modulation
from emulator._analysis.report.levels import count_levels
from emulator._analysis.report.sizes import field_size
from emulator._analysis.report.stills import panel_for, picture_of, steady_readings
from emulator._analysis.report.transitions import traces
from emulator._profile.compiled import load_compiled
from emulator._render.request import Output
from tests.support.buffers import compiled_with, played, profile_of, shader

NO_LEAK = {"contrast": 1e12}
SIX_BITS = {"input.bits": 6, "panel.bits": 6}


def nits(compiled, *greys):
    return mean_xyz(compiled, np.array(greys)[:, None].repeat(3, axis=1))[:, 1]


def counter(lead_in, period, settle):
    """A stage whose cell counts up to `lead_in`, and from there goes round in `period` frames."""

    def count(codes, context):
        following = context.buffers["count"][..., 0] + 1
        return np.where(following < lead_in + period, following, lead_in)

    return {"buffer": [1, 1], "reads": ["count"], "python": count, "settle": settle}


def lamp(level):
    """A stage that turns the counter's value into a level of the backlight."""
    return {
        "buffer": [1, 1],
        "reads": ["count"],
        "python": lambda _, context: level(context.buffers["count"][..., 0]),
    }


def test_a_stage_that_measures_sees_one_grey_with_a_pixel_in_every_zone():
    def own_level(codes, context):
        return context.buffers["zones"][..., 1] * 4095 // 255

    compiled = compiled_with(
        {"backlight": "levels", **NO_LEAK},
        zones={"type": "statistics", "size": [70, 66]},
        levels={"buffer": [70, 66], "reads": ["zones"], "python": own_level},
    )
    wanted = [250 * (grey / 255) ** 3.2 for grey in (51, 153, 255)]
    assert nits(compiled, 51, 153, 255) == pytest.approx(wanted)


@pytest.mark.parametrize("seed", range(24))
def test_frames_that_are_skipped_are_those_that_would_have_run(seed):
    lead_in, period, settle = np.random.default_rng(seed).integers(1, (14, 6, 13)).tolist()
    adding = {
        "reads": ["count"],
        "period": 1 + seed % 3,
        "python": lambda codes, context: (
            codes + context.buffers["count"][0, 0, 0] + 20 * context.frame
        ),
    }
    delaying = {"history": True, "python": lambda _, context: context.previous}
    delays = {"a": delaying, "b": delaying} if seed % 2 else {}
    compiled = compiled_with(add=adding, count=counter(lead_in, period, settle), **delays)
    image, frames = np.full((1, 1, 3), 9), compiled.steady_frames
    with panel_for(compiled) as panel:
        still = picture_of(image, compiled)
        found = steady_readings(panel, still, lambda frame: panel.read(Output("drive"), frame))
    wanted = played(compiled, "cpu", [image] * frames.stop, "drive")[frames.start :]
    assert np.array_equal(found * (len(frames) // len(found)), wanted)


def test_a_state_that_never_rests_is_averaged_over_frames_s_to_2s_on_the_gpu_too():
    counting = shader("count", "return count_at(cell) + 100;")
    stage = {"buffer": [1, 1], "reads": ["count"], "glsl": counting, "settle": 5}
    compiled = compiled_with({"backlight": "count"}, count=stage)
    assert nits(compiled, 255) == pytest.approx(250 * 100 * np.mean(range(7, 13)) / 4095)


def test_a_lamp_that_blinks_flickers_at_its_own_rate():
    blinking = lamp(lambda count: 4095 - 1365 * (count % 2))
    compiled = compiled_with({"backlight": "lamp"}, count=counter(0, 2, 8), lamp=blinking)
    sweep = sweep_greys(load_compiled(compiled.profile, SIX_BITS, True))
    assert sweep.hz.tolist() == [7.5, 15, 22.5, 30]
    assert sweep.field_spectrum[:, 40] == pytest.approx([0, 0, 0, 4 / math.pi * (3 - 2) / (3 + 2)])


def test_levels_under_a_backlight_are_told_apart_by_their_light():
    few = {"zones.size": [1, 1], "panel.backlight_bits": 16, **SIX_BITS}
    compiled = load_compiled("mini-led", few)
    assert (played(compiled, "cpu", [np.full((1, 1, 3), 40)], "drive", 63) == 63).all()
    counts = count_levels(compiled)
    assert (counts.levels, counts.colors) == ([64] * 3, None)


def test_no_zone_sees_only_the_black_lines_of_a_fine_pattern():
    """Every zone then has the level of the lines that are lit, so the backlight is even."""
    zoned = {"pipeline": ["zones", "levels"], "boost": "none", "zones.size": [8, 8]}
    panel = {"panel.spread": [], "panel.vcom_offset": 0.01, "panel.contrast": 5}
    dimmed = inversion_flicker(load_compiled("mini-led", zoned | panel))
    even = inversion_flicker(load_compiled("ideal", panel | {"panel.inversion": "row"}))
    rows = inversion_flicker(load_compiled("mini-led", zoned | panel | {"panel.inversion": "row"}))
    assert rows["row"] == pytest.approx(even["row"]) and dimmed["dot"]["flicker"] > 0.1


def test_grilles_are_measured_under_the_backlight():
    stages = {"zones": {"type": "statistics"}, "levels": {"type": "dimming", "from": "zones"}}
    paired = {"type": "rgbw", "method": "luminance-ratio"}
    compiled = compiled_with({"backlight": "levels", **NO_LEAK}, **stages, pairs=paired)
    assert grille_modulation(compiled)["average"][:2] == pytest.approx([-1, 0], abs=1e-4)


def test_panel_size_is_kept_only_if_the_light_depends_on_it():
    def by_count(codes, context):
        return np.minimum(context.buffers["all"][..., 3] // 2, 4095)

    stage = {"buffer": [1, 1], "reads": ["all"], "python": by_count}
    panel = {"backlight": "lamp", "size": [130, 70]}
    counting = for_flat_fields(compiled_with(panel, all={"type": "statistics"}, lamp=stage))
    assert field_size(counting) == (130, 70) and nits(counting, 255) == pytest.approx(250)
    assert field_size(for_flat_fields(load_compiled("laptop-cabc", {"panel.size": [130, 70]}))) == (
        2,
        4,
    )


@pytest.mark.parametrize(("old", "new", "speed"), [(51, 255, 0.25), (255, 51, 0.1)])
def test_a_transition_follows_the_lamp_frame_by_frame(old, new, speed):
    keys = {"pipeline": ["content", "level"], "boost": "none", "level.lowest": 0}
    instant = {"panel.rise_ms": 0, "panel.fall_ms": 0, "panel.backlight_bits": 16}
    [trace] = traces(load_compiled("laptop-cabc", keys | instant), [(old, new)])
    first, last = ((grey / 255) ** 2.2 for grey in (old, new))
    before, after = (share * (share + (1 - share) / 1200) for share in (first, last))
    frames = np.arange(12)
    light = after / last * (last + (first - last) * (1 - speed) ** (frames + 1))
    found = np.interp((frames + 0.5) * 1000 / 60, trace.ms, trace.progress)
    assert found == pytest.approx((light - before) / (after - before), abs=2e-4)
    assert trace.is_steady and trace.progress[0] == 0


@pytest.mark.parametrize(("period", "is_steady"), [(4, True), (3, False), (999, False)])
def test_a_transition_needs_light_that_repeats_within_s_frames(period, is_steady):
    rippling = lamp(lambda count: 1000 + 50 * count)
    panel = {"backlight": "lamp", "rise_ms": 4}
    [trace] = traces(compiled_with(panel, count=counter(0, period, 8), lamp=rippling), [(0, 255)])
    assert trace.is_steady == is_steady


@pytest.mark.parametrize(("old", "new"), [(153, 102), (102, 153)])
def test_an_instant_crystal_is_never_paired_with_the_next_frames_lamp(old, new):
    """Compensation hides the slow lamp, so the light of every frame is at its goal."""
    compiled = compiled_with(
        {"backlight": "level"},
        zones={"type": "statistics"},
        level={"type": "dimming", "from": "zones", "fall": 0.5},
        boost={"type": "compensate"},
    )
    [trace] = traces(compiled, [(old, new)])
    assert trace.progress[0] == 0 and trace.progress[1:] == pytest.approx(1, abs=0.02)


def test_a_report_warns_if_it_measures_light_that_has_not_settled():
    sinking = lamp(lambda count: 4095 - 100 * count)
    stages = {"count": counter(999, 1, 2), "lamp": sinking}
    profile = load_profile(profile_of({"backlight": "lamp"}, **stages), SIX_BITS)
    with pytest.warns(EmulatorWarning, match="still changes after frames 2 to 3.*larger settle"):
        report(profile)
