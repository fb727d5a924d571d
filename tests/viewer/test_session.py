"""The viewer's logic on a hidden framebuffer."""

import random
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator import Emulator, load_profile
from emulator._base.picture import Picture
from emulator._render.panels import open_panel
from emulator._render.request import Output
from emulator._viewer.controls.bindings import BINDINGS
from emulator._viewer.overlay.probe import probe_lines
from emulator._viewer.platform.events import Button, Drop, Move, Scroll
from emulator._viewer.state.camera import Camera
from emulator._viewer.state.interaction import FLICKER_WARNING
from tests.support.data import encode, example, live_objects, noise, write
from tests.support.strategies import random_pipeline
from tests.viewer.support import IMAGE, rendered

pytestmark = pytest.mark.filterwarnings("ignore::emulator.EmulatorWarning")


@pytest.mark.parametrize("frames_cached", [0, 3, 100])
@pytest.mark.parametrize("profile", ["hi-frc", "tn"])
def test_the_cache_changes_nothing_whatever_its_budget(bench, profile, frames_cached):
    viewer = bench(profile=profile, cache_bytes=frames_cached * 4 * 48 * 36)
    assert np.array_equal(viewer.play(19), [rendered(profile, frame) for frame in range(19)])
    assert len(viewer.session.sides.a._main._slots) <= max(1, frames_cached)


def test_pause_step_and_slow_motion(bench):
    viewer = bench()
    assert np.array_equal(viewer.do(","), rendered("hi-frc", 7))
    assert np.array_equal(viewer.play(2)[1], rendered("hi-frc", 7))
    assert np.array_equal(viewer.do(".", "."), rendered("hi-frc", 1))
    viewer.do(" ", "s")
    assert viewer.session.notices.current() == [(FLICKER_WARNING, True)]
    assert np.array_equal(
        viewer.play(8), [rendered("hi-frc", frame) for frame in [1] * 4 + [2] * 4]
    )


def test_video_plays_as_it_records_then_loops_steps_and_seeks(bench, cli):
    encode(clip := noise(300, 36, 48, 3), "rgb24", "-r 30 -i - -c:v ffv1", "a.mkv")
    cli("record a.mkv -p tn -o a.npy --frames 12")
    viewer = bench("a.mkv", "tn")
    assert np.array_equal(viewer.play(12), np.load("a.npy"))
    for keys, index in (
        (["V"], 6),
        ([","], 5),
        (["]"], 155),
        (["Home"], 0),
        (["]"], 150),
        (["["], 0),
    ):
        assert np.array_equal(viewer.do(*keys), clip[index])
    viewer.session.playback.player.seek(599)
    assert np.array_equal(viewer.do("."), clip[0])


def test_bypassing_stages(bench):
    viewer = bench(profile="full", output=Output(view="signal"))
    assert np.array_equal(
        viewer.do("2", "3"),
        rendered(
            load_profile("full", {"matrix": None, "rgbw": None, "panel.subpixels": "rgb"}),
            view="signal",
        ),
    )
    straight = (np.floor(IMAGE * (1023 / 255) + 0.5).astype(int) >> 4) * 255 / 63
    assert np.array_equal(viewer.do("1", "4", "5"), np.floor(straight + 0.5))
    assert np.array_equal(viewer.do(*"12345"), rendered("full", view="signal"))


def test_every_stage_has_a_bypass_key(bench):
    viewer = bench(profile="linear-gamut")
    for keys, names in (("67", {"degamma", "regamma"}), ("2", {"gamut"}), ("kKx", {"frc"})):
        before = viewer.session.sides.a.bypassed
        viewer.do(*keys)
        assert viewer.session.sides.a.bypassed - before == names
    viewer.do("8")
    assert "no stage for key 8" in viewer.session.notices.current()[-1][0]
    viewer = bench(profile=str(example("sharpen")))
    assert not np.array_equal(viewer.picture(), rendered("hi-frc"))
    assert np.array_equal(viewer.do("6"), rendered("hi-frc"))


def own_stage(glsl=None, python=None, more=""):
    """An 8-bit panel whose signal view shows the stage's very codes."""
    text = f'extends = "ideal"\npipeline = ["own"]\n[own]\n{more}\n'
    if glsl:
        write("own.glsl", f"ivec4 stage(ivec4 code, ivec2 pixel, int frame) {{\n{glsl};\n}}")
    if python:
        write("own.py", f"def stage(codes, context):\n    {python}")
    return str(write("p.toml", text + ('glsl = "own.glsl"' if glsl else 'python = "own.py"')))


def test_saving_a_shader_reloads_it_and_a_broken_one_leaves_the_last(bench):
    viewer = bench(profile=own_stage("return 255 - code"), output=Output(view="signal"))
    for body, wanted, error in (
        ("return code >> 1", IMAGE >> 1, None),
        ("return cod", IMAGE >> 1, "own.glsl:2: `cod' undeclared"),
        ("return code >> 3 >> 0", IMAGE >> 3, None),
    ):
        own_stage(body)
        viewer.session.reload_profiles()
        assert np.array_equal(viewer.picture(), wanted)
        assert (
            error in viewer.session.sides.a.error if error else viewer.session.sides.a.error is None
        )


def test_a_python_edit_that_fails_in_a_later_frame_gives_way(bench, allow_python):
    profile = own_stage(python="return codes >> 1", more="period = 2")
    viewer = bench(profile=profile, output=Output(view="signal"))
    own_stage(python="return [codes >> 2][context.frame]", more="period = 2")
    viewer.session.reload_profiles()
    assert np.array_equal(viewer.play(2), [IMAGE >> 2, IMAGE >> 1])
    assert "own.py:2" in viewer.session.sides.a.error


def test_history_follows_the_video_and_starts_anew_after_a_seek(bench):
    np.save("clip.npy", clip := noise(5, 36, 48, 3))
    profile = own_stage("return previous_at(pixel)", more="history = true")
    viewer = bench("clip.npy", profile, output=Output(view="signal"))
    assert np.array_equal(viewer.play(8), clip[[0, 0, 1, 2, 3, 4, 0, 1]])
    viewer.picture()
    lines = probe_lines(viewer.session.sides.a.panel, 47, 5, 8)
    assert [line.split() for line in lines[1:]] == [
        [name, "8", *map(str, clip[index, 5, 47])] for name, index in (("input", 3), ("own", 2))
    ]
    assert np.array_equal(viewer.do(","), clip[2])


@pytest.mark.parametrize("seed", range(4))
def test_the_probe_on_any_pipeline(gpu, allow_python, seed):
    compiled = random_pipeline(seed)
    picture = Picture(noise(5, 11, 3, top=63), 63)
    with open_panel(compiled, "gpu") as panel, open_panel(compiled, "cpu") as twin:
        panel.show_still(picture), twin.show_still(picture)
        for name, line in zip(
            compiled.stage_names(), probe_lines(panel, 9, 3, 5)[1:], strict=False
        ):
            wanted = twin.read(Output(name), 5)[3, 9 // compiled.format(name).span]
            assert line.split() == [name, str(compiled.format(name).bits), *map(str, wanted)]


def test_dropped_files(bench):
    viewer, other = bench(), noise(36, 48, 3, seed=1)
    np.save("other.npy", other)
    viewer.do(Drop("other.npy"), Drop(str(write("p.toml", 'extends = "rgbw"'))))
    assert np.array_equal(
        viewer.do(Drop(str(write("bad.png", "nonsense")))), rendered("rgbw", image=other)
    )
    assert "bad.png" in viewer.session.notices.current()[-1][0]


def test_a_broken_profile_is_passed_over_and_comes_back_once_mended(bench):
    viewer = bench(profile=str(write("p.toml", 'extends = "rgbw"')))
    viewer.do("a", "p")
    write("p.toml", "broken")
    viewer.do("P", "b")
    assert [pane.ref.name for pane in viewer.session.sides.panes] == ["woled", "frc"]
    assert "p.toml is not valid" in viewer.session.notices.current()[-1][0]
    write("p.toml", 'extends = "ideal"')
    assert np.array_equal(viewer.do("a", "p"), rendered("ideal"))


def test_the_magnifier_shows_the_subpixels_under_the_pointer(bench):
    viewer = bench(profile="ideal", output=Output(view="signal"))
    lens = viewer.do(Move((20, 15)), "m")[9:21, 14:26]
    red, green, blue = IMAGE[15, 20]
    assert lens[6, [0, 3, 2, 9]].tolist() == [[red, 0, 0], [0, green, 0], [0, 0, 0], [0, 0, blue]]


def test_the_probe(bench):
    (viewer := bench(profile="full")).picture()
    lines = {
        line.split()[0]: line.split()[1:]
        for line in probe_lines(viewer.session.sides.a.panel, 7, 5, 3)
        if line
    }
    panel = Emulator("full", "cpu")
    for stage, column in (
        ("input", 7),
        ("gamma", 7),
        ("matrix", 7),
        ("rgbw", 3),
        ("expand", 3),
        ("drive", 3),
    ):
        assert list(map(int, lines[stage][1:])) == panel.render(IMAGE, 3, stage)[5, column].tolist()
    cycle = [panel.render(IMAGE, frame, "drive")[5, 3, 1] for frame in range(32)]
    assert [int(lines["G"][0]) + (mark == "+") for mark in lines["G"][1]] == cycle


@given(st.integers(0, 639), st.integers(0, 479), st.integers(1, 11))
def test_zooming_keeps_the_pixel_under_the_pointer(x, y, steps):
    camera = Camera((2001, 1501), (640, 480))
    pixel = camera.pixel_at((x, y))
    for _ in range(steps):
        camera.zoom_by(1, (x + 0.5, y + 0.5))
    assert camera.pixel_at((x, y)) == pixel
    before = camera.corner
    camera.pan(3, -2)
    assert camera.corner == (before[0] + 3, before[1] - 2)
    camera.pan(1e6, 1e6)
    assert camera.corner == (0, 0)


def test_random_use_neither_fails_nor_leaks(bench, gpu):
    np.save("clip.npy", noise(5, 20, 31, 3))
    generator, keys = random.Random(0), [key for binding in BINDINGS for key in binding.keys]
    bench().picture()
    viewer = bench()
    before = live_objects(gpu)
    for _ in range(500):
        point = (generator.uniform(-9, 60), generator.uniform(-9, 45))
        others = [
            Move(point),
            Move(point),
            Button(True),
            Button(False),
            Scroll(2),
            Drop("clip.npy"),
            Drop("in.npy"),
        ]
        viewer.do(generator.choice(keys + others * 2))
        viewer.session.tick(exact=False)
        gpu.check()
    viewer.close()
    viewer.canvas.release()
    assert live_objects(gpu) == before


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("monitor_hz", [75, 144, 165])
def test_video_keeps_its_speed_on_a_monitor_that_does_not_fit(bench, monitor_hz, exact):
    np.save("clip.npy", noise(130, 4, 4, 3))
    session = bench("clip.npy").session
    session.playback.player.advance = partial(patient_advance, session.playback.player)
    for _ in range(2 * monitor_hz):
        session.tick(exact, 60 / monitor_hz)
    assert session.playback.player.position in (119, 120)
    assert session.playback.player.frame == (
        session.playback.player.position if exact else 2 * monitor_hz
    )


def test_video_skips_pictures_on_a_monitor_that_is_too_slow(bench):
    np.save("clip.npy", clip := noise(30, 4, 4, 3))
    session = bench("clip.npy").session
    session.playback.player.advance = partial(patient_advance, session.playback.player)
    for _ in range(10):
        session.tick(False, 60 / 30)
    assert np.array_equal(session.playback.player.picture.pixels, clip[20])


def patient_advance(player, _, *arguments):
    """A busy machine must not make the source late."""
    return type(player).advance(player, 60, *arguments)
