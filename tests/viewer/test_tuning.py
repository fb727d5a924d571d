"""The tuning panel: its knobs, its widgets, and what it saves."""

import json
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from emulator import InputError, load_profile
from emulator._profile.compiled import load_compiled
from emulator._profile.load import bundled_names
from emulator._profile.schema import stage_sections
from emulator._viewer.overlay import tuning
from emulator._viewer.overlay.drawing import Overlay
from emulator._viewer.overlay.knobs import knobs
from emulator._viewer.overlay.ranges import narrowed
from emulator._viewer.pane import ProfileRef
from emulator._viewer.platform.events import Button, Key, Move
from emulator._viewer.saving import save_tuned_profile
from emulator._viewer.state.interaction import WindowRequest
from tests.support.data import example, write
from tests.viewer.support import rendered

pytestmark = pytest.mark.filterwarnings("ignore::emulator.EmulatorWarning")


def by_key(compiled):
    return {knob.key: knob for own in knobs(compiled).values() for knob in own}


@pytest.mark.parametrize(
    "name", [*bundled_names(), example("demura"), example("sharpen")], ids=lambda n: Path(n).stem
)
def test_every_key_has_a_knob_that_can_show_its_value(name):
    compiled = load_compiled(name)
    found, profile = by_key(compiled), compiled.profile
    for section, keys in {
        "input": profile.input,
        "panel": profile.panel,
        **stage_sections(profile),
    }.items():
        for key, value in keys:
            key = type(keys).model_fields[key].alias or key
            own = [f"{key}.{each}" for each in value] if isinstance(value, dict) else [key]
            if section in ("input", "panel") or key not in {"type", *keys.refused_keys()}:
                assert {f"{section}.{each}" for each in own} <= found.keys()
    for knob in found.values():
        assert knob.forms and (knob.form or knob.value is None), knob
        for index, value in (
            np.ndenumerate(knob.value) if knob.form and knob.form.kind == "numbers" else ()
        ):
            slider = knob.form.slider(index, value)
            assert slider.low <= value <= slider.high


def test_a_change_of_form_gives_a_value_of_that_form():
    for name in ("linear-gamut", "full", "tn", "mini-led"):
        for knob in by_key(load_compiled(name)).values():
            for form in knob.forms:
                value = form.starting_from(knob.value)
                assert form.fits(value) if form.kind in ("word", "numbers") else value is None
    gamma = by_key(load_compiled("ideal"))["panel.gamma"]
    assert [form.starting_from(gamma.value) for form in gamma.forms] == [2.2, "srgb", [2.2] * 3]


def test_a_key_that_names_a_buffer_has_a_menu_and_the_spread_has_sliders():
    found = by_key(load_compiled("mini-led"))
    menus = {
        "levels.from": ["zones"],
        "zones.of": ["max", "luma", "red", "green", "blue", "levels"],
        "panel.backlight": ["none", "zones", "levels"],
    }
    assert {key: [form.label for form in found[key].forms] for key in menus} == menus
    assert found["levels.from"].value == "zones"
    spread = found["panel.spread"]
    assert [form.kind for form in spread.forms] == ["numbers", "toml"]
    assert spread.form.slider((2, 0), 0.07).high == 1 and spread.form.slider((2, 1), 5).low == 0.25
    assert (
        by_key(load_compiled("mini-led", {"panel.spread": []}))["panel.spread"].form.kind == "toml"
    )


def test_keys_that_clash_wait_until_they_fit(bench):
    viewer = bench()
    viewer.session.sides.tune("panel.bits", 4)
    assert (
        np.array_equal(viewer.picture(), rendered("hi-frc"))
        and "cannot take" in viewer.session.sides.a.error
    )
    with pytest.raises(InputError, match="Nothing was saved"):
        save_tuned_profile(viewer.session.sides.a, Path())
    viewer.session.sides.tune("frc.thresholds", [[0, 9]])
    viewer.session.sides.tune("frc.pattern", "bayer")
    wanted = load_profile("hi-frc", {"panel.bits": 4, "frc.pattern": "bayer"})
    assert (
        np.array_equal(viewer.picture(), rendered(wanted)) and viewer.session.sides.a.error is None
    )
    assert np.array_equal(viewer.do("p", "P"), rendered(wanted))
    assert np.array_equal(viewer.do("P"), rendered("hi-frc"))


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("full", {"matrix": "none", "panel.bits": "5-6-5", "gamma.file": "odd 'name'.csv"}),
        ("full", {"pipeline": "gamma, frc", "panel.gamma": "srgb", "input.bits": 8}),
        ("linear-gamut", {"gamut": None, "degamma.curve": 2, "panel.inversion": "+-,--"}),
        ("own/p.toml", {"sharpen.params.gain": 5, "panel.size": "48x36"}),
        ("own/p.toml", {"sharpen.reads": [], "sharpen.initial": 0, "sharpen.dithers": False}),
        ("mini-led", {"levels.from": "zones", "levels.fall": 0.5, "panel.spread": [[1, 0.5]]}),
        ("mini-led", {"panel.backlight": "none", "panel.backlight_bits": 12, "boost": None}),
        ("pentile", {"panel.layout": "BG RG / RG BG"}),
        ("pentile", {"panel.layout": "none", "spr": None}),
    ],
)
def test_a_saved_profile_extends_the_original_and_gives_the_same(bench, name, overrides):
    write("odd 'name'.csv", "0\n0.3\n1.0\n")
    write("own/p.toml", f"extends = {json.dumps(example('sharpen').as_posix())}")
    viewer = bench(profile=ProfileRef(name, overrides))
    (folder := Path("out/deep")).mkdir(parents=True)
    first, second = (save_tuned_profile(viewer.session.sides.a, folder) for _ in range(2))
    assert first != second and f'extends = "{"../../" * ("/" in name)}{name}"' in first.read_text()
    assert np.array_equal(viewer.picture(), rendered(first))


def test_the_widgets_answer_the_pointer_and_the_keyboard(bench, gpu, monkeypatch):
    viewer = bench(profile="ideal", size=(900, 900))
    session, places, row = viewer.session, {}, tuning.TuningPanel._editor

    def noting_place(panel, knob, *more):
        row(panel, knob, *more)
        corners = tuning.imgui.get_item_rect_min(), tuning.imgui.get_item_rect_max()
        places[knob.key] = tuple(np.mean(corners, axis=0))

    monkeypatch.setattr(tuning.TuningPanel, "_editor", noting_place)
    with closing(Overlay(gpu, session, viewer.painter)) as overlay:

        def do(*events):
            for event in [Key(each) if isinstance(each, str) else each for each in events]:
                if not overlay.takes(event):
                    viewer.do(event)
                for _ in range(3):
                    overlay.draw(viewer.canvas, 1, [], [])

        do("w")
        do(Move(places["panel.gamma"]), Button(True), Button(False))
        assert session.sides.a.compiled.profile.panel.gamma == pytest.approx(2.75, abs=0.05)
        do(Move(places["input.bits"]), Button(True), Button(False))
        assert "input.bits" not in session.sides.a.ref.overrides  # No other depth fits the panel.
        do(Move(places["panel.backlight_bits"]), Button(True), Button(False))
        assert type(session.sides.a.ref.overrides["panel.backlight_bits"]) is int
        session.sides.tune("panel.backlight_bits", None)
        do(Move(places["panel.white_nits"]), Button(True, True), Button(False))
        do(*"1239", "Backspace", "Enter")
        do(Move(places["panel.curve_file"]), Button(True), Button(False), *"q.csv", "Enter")
        assert session.sides.a.ref.overrides == {
            "panel.white_nits": 123,
            "panel.curve_file": "q.csv",
        }
        assert (
            "q.csv" in session.sides.a.error
            and not session.requests
            and not session.sides.a.bypassed
        )
        do("i", "m", "?", "A", "q")
        assert session.requests == {WindowRequest.QUIT}


@pytest.mark.parametrize(
    ("name", "key", "values"),
    [
        ("tn", "panel.contrast", (210, 570)),
        ("tn", "panel.row_coupling", (1.3, 2.9)),
        ("ips", "panel.gamma", (2.11, 2.57)),
        ("rgbw-lcd", "rgbw.gain", (1.21, 1.43)),
        ("overdrive", "gamma.target", (2.1, 2.5)),
        ("srgb-mode", "matrix.rows", (0.81 * np.eye(3), 0.63 * np.eye(3))),
        ("sharpen", "sharpen.params.gain", (11, 17)),
        ("mini-led", "panel.spread", ([[1, 0.26], [0.1, 3.1]], [[1, 0.9], [3, 3.15]])),
    ],
)
def test_a_slider_compiles_nothing_and_shows_that_profile(
    bench, gpu, monkeypatch, name, key, values
):
    name = str(example(name)) if name == "sharpen" else name
    first, second = (np.array(each).tolist() for each in values)
    before, wanted = (
        np.array([rendered(load_profile(name, {key: value}), f) for f in range(9, 18)], int)
        for value in (first, second)
    )
    window = bench(profile=ProfileRef(name, {key: first}))
    window.session.sides.prepare_for_tuning()
    window.play(9)
    monkeypatch.setattr(gpu, "program", None)
    window.session.sides.tune(key, second)
    assert np.abs(window.play(9) - wanted).max() <= 1 < np.abs(before - wanted).max()


def test_a_param_that_must_be_a_constant_can_be_tuned_too(bench):
    write("own.glsl", "ivec4 stage(ivec4 c, ivec2 p, int f) { int a[n]; return c / a.length(); }")
    write(
        "own.toml",
        'pipeline = ["own"]\n[own]\nglsl = "own.glsl"\nparams = {n = 1}\n[panel]\nbits = 8',
    )
    window = bench(profile="own.toml")
    window.session.sides.prepare_for_tuning()
    window.session.sides.tune("own.params.n", 2)
    assert np.array_equal(window.picture(), rendered(load_profile("own.toml", {"own.params.n": 2})))


@pytest.mark.parametrize("profile", ["ideal", "tn"])
def test_the_probe_stays_open_while_a_profile_is_tuned(bench, gpu, monkeypatch, profile):
    viewer = bench(profile=profile)
    with closing(Overlay(gpu, viewer.session, viewer.painter)) as overlay:
        viewer.do("i", "w")
        overlay.draw(viewer.canvas, 1, [], [])
        monkeypatch.setattr(
            tuning.TuningPanel,
            "_overrides_without_rows",
            lambda panel, _: setattr(panel, "_change", ("panel.contrast", 300)),
        )
        viewer.picture()
        overlay.draw(viewer.canvas, 1, [], [])
    assert viewer.session.sides.a.compiled.profile.panel.contrast == 300


@pytest.mark.parametrize(
    ("name", "overrides", "key", "ends", "reason"),
    [
        ("rgbw-lcd", {}, "rgbw.gain", (1, 2), "at most 1 + panel.w_gain"),
        ("rgbw-lcd", {"panel.w_gain": 2.5}, "rgbw.gain", (1, 3.5), "at most 1 + panel.w_gain"),
        ("rgbw-lcd", {}, "panel.w_gain", (0.5, 10), "rgbw.gain is 1.5"),
        ("rgbw", {}, "rgbw.gain", (1, 1), 'needs domain = "linear"'),
        ("ideal", {}, "panel.gamma", None, ""),
    ],
)
def test_a_slider_ends_where_other_keys_say(name, overrides, key, ends, reason):
    compiled = load_compiled(name, overrides)
    knob = by_key(compiled)[key]
    widest = knob.form.slider((), knob.value)
    found = narrowed(widest, compiled.profile, knob, ())
    assert (found.low, found.high) == (ends or (widest.low, widest.high))
    assert reason in found.reason and bool(found.reason) == bool(ends)


def test_an_error_names_the_tuning_panel(bench):
    sides = bench(profile="rgbw-lcd").session.sides
    sides.tune("rgbw.gain", 5)
    assert "with the tuning panel's settings: rgbw.gain is 5" in sides.a.error


def test_a_users_stage_lists_its_params_first_and_no_key_that_it_refuses():
    found = knobs(load_compiled(example("local-dimming")))["levels"]
    keys = [knob.key.split(".")[1] for knob in found]
    assert keys[0] == "params" and "initial" in keys
    assert not {"bits", "channels", "dithers", "radius", "history"}.intersection(keys)
    assert found[0].value > 0 and found[0].form.slider((), found[0].value).low == 0


def test_both_sides_stay_in_view_and_a_slider_follows_its_params_type(bench, gpu, monkeypatch):
    write("own.glsl", "ivec4 stage(ivec4 c, ivec2 p, int f) { return ivec4(vec4(c) * float(n)); }")
    text = 'extends = "ideal"\npipeline = ["own"]\n[own]\nglsl = "own.glsl"\nparams.n = '
    write("own.toml", text + "1")
    options = {"versus": ProfileRef("ideal"), "versus_mode": "side-by-side"}
    viewer, drawn = bench(profile="own.toml", size=(400, 300), **options), []
    monkeypatch.setattr(
        tuning, "_slide", lambda _, value, found: drawn.append((value, found.valid)) or value
    )
    with closing(Overlay(gpu, viewer.session, viewer.painter)) as overlay:
        picture, left = viewer.do("w"), viewer.session.framing.tuning_rect.left
        a, b = np.split(picture[:, :left], 2, axis=1)
        assert a.sum() == b.sum() == rendered("ideal").sum() and not picture[:, left:].any()
        overlay.draw(viewer.canvas, 1, [], [])
        write("own.toml", text + "0.75")
        viewer.session.reload_profiles()
        overlay.draw(viewer.canvas, 1, [], [])
    assert [slider.is_whole for value, slider in drawn if value == 0.75] == [False]
