"""A against B, exposure, the probe's light, small panels, pursuit and the tour."""

import shlex

import numpy as np
import pytest

from emulator import Emulator, load_profile
from emulator._render.request import Output
from emulator._viewer.overlay.probe import light_lines
from emulator._viewer.overlay.status import overrides_line
from emulator._viewer.pane import ProfileRef
from emulator._viewer.platform.events import Move
from emulator._viewer.state.interaction import OverlayPart
from emulator._viewer.state.tour import SCENES
from tests.support.data import flat
from tests.viewer.support import IMAGE, rendered

pytestmark = pytest.mark.filterwarnings("ignore::emulator.EmulatorWarning")


def test_side_by_side_and_difference(bench):
    viewer = bench(profile="frc", size=(100, 36), versus=ProfileRef("rgbw-lcd"))
    a, b = rendered("frc").astype(int), rendered("rgbw-lcd")
    assert np.array_equal(viewer.do("l", "A"), np.hstack([a, 0 * a[:, :4], b]))
    assert np.array_equal(viewer.do("A", "G")[:, 26:74], np.minimum(8 * np.abs(a - b), 255))
    assert not viewer.do("a", "a", "p", "P", "b", "B", Move((50, 18)), "m")[:, :20].any()


def test_the_key_for_subpixels(bench):
    viewer = bench(profile="rgbw-lcd")
    assert np.array_equal(viewer.do("o"), rendered("rgbw-lcd", subpixels="off"))
    assert np.array_equal(viewer.do("o", "o"), rendered("rgbw-lcd"))


@pytest.mark.parametrize("grey", [20, 84, 200])
def test_the_magnifier_exposes_itself_and_holds_still_under_frc(bench, grey):
    np.save("grey.npy", flat(grey, 180, 180))
    viewer = bench("grey.npy", size=(180, 180))
    viewer.do("m")
    peaks = viewer.play(8)[:, 62:118, 62:118].max(axis=(1, 2, 3))
    assert len(set(peaks)) == 1 and 200 <= peaks[0] < 255
    assert viewer.do("E", "E")[62:118, 62:118].max() == pytest.approx(
        peaks[0] / 2 ** (1 / 2.2), abs=1
    )
    assert viewer.picture()[:50].max() < grey + 8


def test_exposure_keys(bench):
    viewer = bench(profile="ideal")
    assert viewer.do("e", "e").mean() > 1.2 * rendered("ideal").mean()
    viewer.do("E", "E")
    assert viewer.session.framing.output.exposure == 1
    assert np.array_equal(viewer.do("e", "0"), rendered("ideal"))


@pytest.mark.parametrize("name", ["tn", "rgbw-lcd"])
def test_the_probe_reads_the_light_that_is_recorded(bench, name):
    viewer, panel = bench(profile=name), Emulator(name, "cpu")
    viewer.play(4)
    column = 7 // (2 if name == "rgbw-lcd" else 1)
    light = np.array([panel.render(IMAGE, f, "light")[5, column] for f in range(panel.cycle)])
    polarity, _, frame, cycle = map(
        str.split, light_lines(viewer.session.sides.a.panel, 7, 5, 3, True)
    )
    for words, xyz in ((frame, light[3 % len(light)]), (cycle, light.mean(axis=0))):
        assert list(map(float, words[1:])) == pytest.approx(
            [xyz[1], *xyz[:2] / xyz.sum()], rel=1e-3
        )
    assert polarity[1:] == (["R+", "G−", "B+"] if name == "tn" else ["R+", "G−", "B+", "W−"])


def test_a_small_panel_fills_the_window_without_going_dark(bench):
    viewer = bench("pattern:white", ProfileRef("ideal", {"panel.size": [12, 7]}), (64, 36))
    assert viewer.session.framing.camera.zoom == 5 and (viewer.picture()[:35, 2:62] == 255).all()
    assert viewer.do("+").mean() < 128
    viewer.do("-")
    viewer.session.resize((40, 36))
    assert (viewer.session.framing.camera.zoom, viewer.session.playback.player.source.size) == (
        3,
        (12, 7),
    )
    viewer.do("p")
    assert (viewer.session.framing.camera.zoom, viewer.session.playback.player.source.size) == (
        1,
        (40, 36),
    )


def test_pursuit_holds_the_motion_still(bench, cli):
    viewer = bench("pattern:moving-edge", "ips")
    viewer.do("u")
    cli("record pattern:moving-edge --size 48x36 -p ips --view pursuit -o a.npy")
    frames = viewer.play(14)
    assert np.array_equal(frames[:6], np.load("a.npy"))
    assert np.abs(frames[13].astype(int) - frames[4]).max() < 8
    viewer.do("t")
    assert viewer.session.framing.output.view == "light"
    assert "needs a source that moves" in viewer.session.notices.current()[-1][0]


def test_overridden_keys_are_shown(bench):
    viewer = bench(profile=ProfileRef("frc", {"panel.row_coupling": 4}))
    viewer.do("d")
    assert overrides_line(viewer.session.sides.a).split() == [
        "panel.row_coupling=4",
        "frc.pattern=bayer",
    ]


@pytest.mark.parametrize("number", range(len(SCENES)))
def test_each_scene_shows_a_difference_and_its_command_reproduces_it(
    bench, cli, monkeypatch, number
):
    size = (484, 200)
    tour = bench(size=size, is_tour=True, overlay=False)
    tour.session.next_scene(number + 1)
    tour.do("N")
    assert tour.session.scene is SCENES[number]
    shown = tour.play(6)[-1].astype(int)
    assert np.mean(np.abs(shown[:, :240] - shown[:, 244:]).max(axis=2) >= 6) > 0.02

    asked = []

    def stop(settings):
        asked.append(vars(settings))
        raise SystemExit(0)

    monkeypatch.setattr("emulator._commands.view.run_viewer", stop)
    for command in tour.command().split(" && "):
        cli("", *shlex.split(command)[1:])
    assert np.array_equal(bench(size=size, **asked[0]).play(6)[-1], shown)


def test_a_scenes_words_go_when_they_are_no_longer_true(bench):
    tour = bench(size=(400, 300), is_tour=True, output=Output(view="perceived"))
    assert not tour.picture()[tour.session.framing.layout.area.bottom :].any()
    tour.do("p")
    assert tour.session.scene is None and "--view perceived" in tour.command()
    assert load_profile(tour.session.sides.a.ref.name).name == "va"


def test_the_tour_leaves_room_for_its_text_only_while_the_overlay_is_visible(bench):
    tour = bench(size=(400, 300), is_tour=True)
    assert not tour.picture()[-60:].any()
    assert tour.do("h")[-60:].any()


@pytest.mark.parametrize(
    ("key", "part"), [("?", OverlayPart.HELP), ("i", OverlayPart.PROBE), ("w", OverlayPart.TUNING)]
)
def test_a_key_toggles_its_part_of_the_overlay_and_brings_a_hidden_one_back(bench, key, part):
    viewer = bench()
    for pressed, wanted in ((key, [part]), (key, []), (key, [part]), ("h", []), (key, [part])):
        viewer.do(pressed)
        assert list(filter(viewer.session.overlay.shows, OverlayPart)) == wanted
