"""Pulsed light and maps in the tuning panel, on the overlay and in `profiles`."""

import os
import tomllib
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from emulator._render.gpu.panel_tables import PanelTables
from emulator._viewer.overlay import tuning
from emulator._viewer.overlay.drawing import Overlay
from emulator._viewer.overlay.probe import light_lines
from emulator._viewer.overlay.status import cautions, pane_title
from emulator._viewer.pane import ProfileRef
from emulator._viewer.platform.events import Button, Move
from emulator._viewer.state.tour import SCENES
from tests.support.data import write

PWM = 'extends = "ideal"\n[panel]\nduty = 0.25\npwm_hz = 240\n'


def test_the_pulses_follow_the_refresh_rate(bench):
    sides = bench(profile=str(write("pwm.toml", PWM))).session.sides
    for key, value, refresh, pwm in (
        ("refresh_hz", 59.94, 59.94, 239.76),
        ("pwm_hz", 119.88, 59.94, 119.88),
        ("refresh_hz", 144, 144, 288),
        ("pwm_hz", None, 144, 576),
        ("refresh_hz", None, 60, 240),
    ):
        sides.tune(f"panel.{key}", value)
        panel = sides.a.compiled.profile.panel
        assert (sides.a.error, panel.refresh_hz, panel.pwm_hz) == (None, refresh, pwm)
    assert sides.a.ref.overrides == {}


def test_the_slider_offers_only_multiples_of_the_refresh_rate(bench, gpu, monkeypatch):
    viewer = bench(profile="ideal", size=(900, 900))
    sides, places, editor = viewer.session.sides, {}, tuning.TuningPanel._editor

    def noting_place(panel, knob, *more):
        editor(panel, knob, *more)
        places[knob.key] = np.array(
            [tuning.imgui.get_item_rect_min(), tuning.imgui.get_item_rect_max()]
        )

    def only_pulses(compiled, knobs=tuning.knobs):
        return {"panel": [k for k in knobs(compiled)["panel"] if k.key[6:] in ("duty", "pwm_hz")]}

    monkeypatch.setattr(tuning.TuningPanel, "_editor", noting_place)
    monkeypatch.setattr(tuning, "knobs", only_pulses)
    viewer.do("w")
    with closing(Overlay(gpu, viewer.session, viewer.painter)) as overlay:

        def click(key, share):
            for _ in range(3):
                overlay.draw(viewer.canvas, 1, [], [])
            (left, _), (right, _) = places[key]
            point = left + share * (right - left), places[key][:, 1].mean()
            for event in (Move(point), Button(True), Button(False)):
                if not overlay.takes(event):
                    viewer.do(event)
                for _ in range(2):
                    overlay.draw(viewer.canvas, 1, [], [])
            return sides.a.ref.overrides[key]

        assert click("panel.pwm_hz", 0.33) == 240
        pacer = SimpleNamespace(warning="")
        assert (
            "pwm_hz does nothing"
            in cautions(sides, viewer.session.framing, viewer.session.playback, pacer)[-1]
        )
        assert click("panel.duty", 0.5) == pytest.approx(0.5, abs=0.02)
        sides.tune("panel.refresh_hz", 47.5)
        assert click("panel.pwm_hz", 0.5) == 8 * 47.5 and sides.a.error is None


def test_a_slider_neither_reads_nor_uploads_a_map_again_until_it_changes(bench):
    np.save("gain.npy", [[0.5]])
    before = set(PanelTables._in_use)
    viewer = bench("pattern:white", ProfileRef("ideal", {"panel.gain_map": "gain.npy"}))
    sides, first = viewer.session.sides, viewer.picture()
    sides.prepare_for_tuning()
    [key], cells = set(PanelTables._in_use) - before, sides.a.compiled.light.maps[0].cells
    texture = PanelTables._in_use[key].table
    sides.tune("panel.contrast", 500)
    assert np.array_equal(viewer.picture(), first)
    assert sides.a.compiled.light.maps[0].cells is cells
    assert PanelTables._in_use[key].table is texture
    np.save("gain.npy", [[1.0]])
    os.utime("gain.npy", ns=(1, 1))
    sides.tune("panel.contrast", 600)
    assert viewer.picture().min() == 255 > first.max()
    assert key not in PanelTables._in_use


def test_the_overlay_the_probe_and_profiles_tell_of_pulses_and_maps(bench, cli):
    np.save("gain.npy", [[0.5, 0.5, 0.8, 0.8]])
    write("pwm.toml", PWM + 'gain_map = "gain.npy"')
    pane = (viewer := bench("pattern:white", "pwm.toml")).session.sides.a
    viewer.picture()
    assert pane_title(pane).endswith("PWM 240 Hz, 25% on  ·  gain map")
    lines = [line.split()[:2] for line in light_lines(pane.panel, 40, 3, 0, True)]
    assert ["gain", "0.8000"] in lines and ["frame", "50"] in lines and ["pulse", "200"] in lines
    printed = cli("profiles pwm.toml").out
    assert tomllib.loads(printed)["panel"]["pwm_hz"] == 240
    words = printed.replace("\n# ", " ")
    assert "4 pulses a frame. It is on for the last 1.04 ms of every 4.17 ms" in words
    assert "white averages 62.5 cd/m2" in words
    assert "gain_map has 1 row and 4 columns, with values from 0.5 to 0.8" in words


def test_one_can_step_on_from_the_profile_of_the_mura_scene(bench):
    tour = bench(size=(100, 60), is_tour=True, overlay=False)
    tour.session.next_scene([scene.title for scene in SCENES].index("Mura, and demura"))
    assert tour.command().startswith("panelemu example demura && ")
    tour.session.sides.tune("panel.contrast", 500)
    tour.session.sides.next_profile(-1)
    assert tour.session.sides.a.compiled.pipeline.names == ("demura", "frc")
