"""Time in the window, for a pipeline with feedback."""

import random
from pathlib import Path

import numpy as np
import pytest

from emulator import read_capture
from emulator._base import limits
from emulator._render.request import Output
from emulator._viewer.pane import ProfileRef
from emulator._viewer.platform.events import Drop
from emulator._viewer.saving import Recording
from tests.support.buffers import shader
from tests.support.data import live_objects, noise, write
from tests.viewer.support import IMAGE, rendered, summing_profile, sums

pytestmark = pytest.mark.filterwarnings("ignore::emulator.EmulatorWarning")

CLIP = noise(5, 36, 48, 3, seed=2)
PICTURES = {"in.npy": [IMAGE] * 40, "clip.npy": [*CLIP] * 8}
SIGNAL = Output(view="signal")

on_both_sources = pytest.mark.parametrize("source", PICTURES)


@pytest.fixture
def summing(bench):
    np.save("clip.npy", CLIP)
    profile = summing_profile()
    return lambda source, output=SIGNAL, **more: bench(source, profile, output=output, **more)


@on_both_sources
def test_frames_run_in_order_through_loops_pauses_and_slow_motion(summing, source):
    viewer, wanted = summing(source), sums(PICTURES[source])
    viewer.picture()
    assert not list(viewer.painter.prefill())
    assert np.array_equal(viewer.play(12), wanted[:12])
    viewer.do(" ")
    assert np.array_equal(viewer.play(3), wanted[[12] * 3])
    assert np.array_equal(viewer.do(*"..."), wanted[15])
    viewer.do(" ", "s")
    assert np.array_equal(viewer.play(8), wanted[[15] * 4 + [16] * 4])
    viewer.picture()
    assert "feedback frame 17" in viewer.status()


def test_frames_go_on_in_a_view_that_does_not_show_them(summing):
    viewer = summing("clip.npy", Output(view="source"))
    viewer.play(7)
    assert np.array_equal(viewer.do("v", "v"), sums(PICTURES["clip.npy"])[7])


@on_both_sources
def test_stepping_back_gives_the_frames_that_were_shown_as_far_as_the_limit(summing, source):
    viewer, wanted = summing(source), sums(PICTURES[source])
    assert np.array_equal(viewer.do(","), wanted[0]) and "no earlier one" in viewer.notice()
    viewer.do(" ")
    viewer.play(20)
    for frame in range(19, 19 - limits.STEPS_BACK, -1):
        assert np.array_equal(viewer.do(","), wanted[frame])
    assert np.array_equal(viewer.do(","), wanted[4]) and "at most 16 frames," in viewer.notice()
    viewer.do(" ")
    assert np.array_equal(viewer.play(20), wanted[4:24])


def test_large_frames_lower_the_limit(summing, monkeypatch):
    monkeypatch.setattr(limits, "STEPS_BACK_BYTES", 4 * (2 * 16 + 3) * 48 * 36 - 1)
    viewer = summing("clip.npy", versus=ProfileRef("sum.toml"))
    viewer.play(9)
    assert np.array_equal(viewer.do(*",,,,,"), sums(PICTURES["clip.npy"])[6])
    assert "at most 3 frames of this size" in viewer.notice()
    assert [len(each.panel.memories) for each in viewer.session.sides.feedbacks] == [1, 1]


def test_stepping_back_follows_the_pictures_of_a_monitor_that_skips_some(summing):
    viewer, shown = summing("clip.npy"), []
    for steps in (2, 0, 1, 2, 2):
        shown.append(viewer.picture())
        viewer.session.playback.player.advance(60, steps=steps)
    assert np.array_equal(shown, sums(CLIP[[0, 2, 2, 3, 0]]))
    assert np.array_equal([viewer.do(",") for _ in shown], shown[::-1])


@on_both_sources
@pytest.mark.parametrize("cause", ["Home", "reload", "bypass", "source", "size"])
def test_what_starts_again_from_initial(summing, source, cause):
    viewer, factor = summing(source), 3
    viewer.play(5)
    viewer.picture()
    if cause == "reload":
        summing_profile(factor := 11)
        viewer.session.reload_profiles()
    elif cause == "size":
        for size in ("8x8", None):
            viewer.session.sides.tune("panel.size", size)
            viewer.do("Nothing")
    else:
        viewer.do(*{"Home": ["Home"], "bypass": "66", "source": [Drop(source)]}[cause])
    assert np.array_equal(viewer.play(3), sums(PICTURES[source][:3], factor=factor))


def test_a_seek_starts_again_from_initial(summing):
    viewer = summing("clip.npy")
    viewer.play(2)
    viewer.session.playback.player.seek(3)
    assert np.array_equal(viewer.play(3), sums(CLIP[[3, 4, 0]]))


def test_a_bypassed_writer_leaves_initial(summing):
    viewer = summing("in.npy")
    viewer.play(2)
    viewer.do("6")
    assert (viewer.play(2) == 7).all()


@on_both_sources
def test_sliders_keep_the_state(summing, source):
    viewer, pictures = summing(source), PICTURES[source]
    sides, wanted = viewer.session.sides, sums(pictures[:7])
    viewer.play(6)
    viewer.picture()
    sides.prepare_for_tuning()
    assert np.array_equal([viewer.do(","), viewer.do(".")], wanted[5:])
    sides.tune("total.params.add", 40)
    wanted = sums(pictures[6:], 40, wanted[5])
    assert np.array_equal(viewer.do(","), wanted[0]) and "change of the profile" in viewer.notice()
    # The first needs new shaders, the second opens the source again, and the third is refused.
    changes = ("total.history", True), ("panel.refresh_hz", 59), ("total.settle", 0)
    for frame, change in enumerate(changes, 1):
        viewer.do(".")
        sides.tune(*change)
        assert np.array_equal(viewer.do("Nothing"), wanted[frame])
    assert "settle" in sides.a.error


def test_a_slider_that_changes_a_buffers_size_starts_again(bench):
    shader("count", "return count_at(cell) + 1;")
    count = {"glsl": "count.glsl", "buffer": [2, 2], "reads": ["count"]}
    viewer = bench(profile=ProfileRef("ideal", {"pipeline": ["count"], "count": count}))
    for key, value, frame in (("count.settle", 9, 2), ("count.buffer", [4, 4], 0)):
        viewer.play(2)
        viewer.picture()
        viewer.session.sides.tune(key, value)
        viewer.picture()
        assert f"feedback frame {frame}" in viewer.status()


@on_both_sources
def test_two_sides_start_together_so_equal_profiles_never_differ(summing, source):
    viewer = summing(source)
    viewer.play(3)
    for keys in ("AA", "66", "aa", ",", " "):
        viewer.do(*keys)
        assert not viewer.play(3).any()
    viewer.session.sides.tune("total.params.add", 2)
    assert viewer.picture().all()


@pytest.mark.parametrize("side", [0, 1])
def test_one_side_with_feedback_beside_one_without(bench, side):
    names = [summing_profile(), "hi-frc"][:: -1 if side else 1]
    viewer = bench(profile=names[0], versus=ProfileRef(names[1]), output=SIGNAL)
    halves = [np.s_[..., :24, :], np.s_[..., 24:, :]]
    viewer.picture()
    assert len(list(viewer.painter.prefill())) == 7
    shown = np.array([*viewer.play(3), viewer.do(",", ",")])
    plain = np.array([rendered("hi-frc", frame, "signal") for frame in (0, 1, 2, 1)])
    assert np.array_equal(shown[halves[side]], sums([IMAGE] * 3)[[0, 1, 2, 1]][halves[side]])
    assert np.array_equal(shown[halves[1 - side]], plain[halves[1 - side]])


def test_the_averaging_views_name_the_frames_that_they_average(summing):
    def shows_mean_of(frames):
        light = 0.001 + 0.999 * np.mean((frames / 255) ** 2.2, axis=0)
        return np.abs(viewer.picture() - 255 * light ** (1 / 2.2)).max() < 1

    viewer = summing("in.npy", Output(view="perceived"))
    assert shows_mean_of(sums([IMAGE] * 12)[6:])
    assert "The view averages frames 6 to 11 of this still." in viewer.status()
    viewer, wanted = summing("clip.npy"), sums(PICTURES["clip.npy"])
    viewer.play(3)
    assert "averages" not in viewer.status()
    viewer.do("v")
    viewer.play(4)
    assert shows_mean_of(wanted[3:8]) and "averages frames 3 to 7." in viewer.status()
    viewer.play(12)
    viewer.do("b")
    assert "Side A averages frames 3 to 19; the newest counts 1/16" in viewer.status()
    viewer.do("a", "V", ".", ".", "v")
    assert shows_mean_of(wanted[21:22]) and "only frame 21" in viewer.status()


def test_a_recording_from_the_start_holds_the_frames_that_were_shown(summing):
    viewer = summing("clip.npy")
    viewer.play(3)
    viewer.do("Home")
    subject = viewer.session.sides.a, viewer.session.playback.player, SIGNAL
    recording = Recording(*subject, False, Path())
    for key in ".....,":
        viewer.do(key)
        assert recording.add(*subject) == (key == ".")
    recording.finish()
    assert np.array_equal([*read_capture(recording.path)], sums(PICTURES["clip.npy"][:6]))


def test_a_profile_whose_unread_writer_fails_is_refused(bench, allow_python):
    write("bad.py", "def stage(codes, context):\n    return 1 // 0")
    write(
        "bad.toml",
        'extends = "ideal"\npipeline = ["own"]\n[own]\npython = "bad.py"\nbuffer = [1, 1]',
    )
    viewer = bench(allow_python=True)
    assert np.array_equal(viewer.do(Drop("bad.toml")), rendered("hi-frc"))
    assert "bad.py:2" in viewer.notice()


def test_a_source_too_large_for_the_buffers_is_refused(summing, monkeypatch):
    monkeypatch.setattr(limits, "BUFFER_CELLS_IN_ALL", 48 * 36)
    np.save("large.npy", noise(36, 49, 3))
    viewer = summing("in.npy")
    assert np.array_equal(viewer.do(Drop("large.npy")), sums([IMAGE])[0])
    assert "past the limit" in viewer.notice()


@on_both_sources
def test_random_steps_and_sliders_show_what_the_frames_so_far_add_up_to(summing, gpu, source):
    summing(source).picture()
    viewer, generator = summing(source), random.Random(1)
    before, player = live_objects(gpu), viewer.session.playback.player
    totals, add = [], 1
    viewer.picture()
    for _ in range(150):
        action = generator.choice([*"......,,,,", "slide", "slide", "Home"])
        if action == "slide":
            viewer.session.sides.tune("total.params.add", add := generator.choice([1, 9]))
        shown = viewer.do(action)
        totals = [*(totals or sums([PICTURES[source][0]]))][: player.frame]
        picture = PICTURES[source][player.frame % 5]
        totals += [*sums([picture], add, totals[-1] if totals else 7)]
        assert np.array_equal(shown, totals[-1])
    viewer.close()
    viewer.canvas.release()
    assert live_objects(gpu) == before
