"""The real window under Xvfb, driven with xdotool."""

import json
import os
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from emulator import Emulator, GraphicsError, load_profile
from tests.support.data import noise, panelemu, source_frames, write
from tests.support.desktop import Viewer, another_window, centred, eventually, x_server
from tests.viewer.support import summing_profile, sums

IMAGE = noise(201, 302, 3)


@pytest.fixture(autouse=True)
def source(in_scratch_folder):
    Image.fromarray(IMAGE).save("in.png")


def cycle(profile, view="light", image=IMAGE, size=(640, 480)):
    panel = Emulator(profile, "cpu")
    return [centred(panel.render(image, frame, view=view), size) for frame in range(panel.cycle)]


def pause(viewer, frames):
    """Stops the picture, and says on which phase."""
    viewer.shows(*frames)
    viewer.do("key space key c")
    eventually(lambda: "screenshot-001.png" in viewer.log, "a screenshot")
    saved = np.asarray(Image.open("panelemu-screenshot-001.png"))
    viewer.shows(saved)
    return viewer.shows(*frames)


@pytest.mark.any_build
@pytest.mark.parametrize("tuning", ["software", "hardware"])
@pytest.mark.parametrize(("profile", "view"), [("hi-frc", "light"), ("full", "signal")])
def test_the_screen_equals_the_reference_frame_after_frame(display, profile, view, tuning):
    frames = cycle(profile, view)
    with Viewer(
        display, f"in.png -p {profile} --view {view} --no-overlay", PANELEMU_TUNING=tuning
    ) as viewer:
        phase = pause(viewer, frames)
        for key, way in [("period", 1)] * 3 + [("comma", -1)] * 2:
            viewer.do(f"key {key}")
            viewer.shows(frames[(phase := phase + way) % len(frames)])
        assert viewer.quit() == 0


@pytest.mark.any_build
def test_the_overlay_comes_and_goes_without_a_trace(display):
    (plain, _) = cycle("ideal")
    with Viewer(display, "in.png -p ideal") as viewer:
        eventually(
            lambda: (
                np.array_equal((held := viewer.screenshot())[150:], plain[150:])
                and held[:100].any()
            ),
            "the overlay",
        )
        viewer.do("key question")
        eventually(lambda: (viewer.screenshot()[230:250] != plain[230:250]).any(), "the help")
        viewer.do("key i key h")
        viewer.shows(plain)


def test_switching_profile_view_and_pattern(display):
    with Viewer(display, "in.png -p frc --no-overlay") as viewer:
        viewer.shows(*cycle("frc"))
        viewer.do("key p")
        viewer.shows(*cycle("frc-shift"))
        viewer.do("key v key d")
        viewer.shows(*cycle(load_profile("frc-shift", {"frc.pattern": "bayer"}), "signal"))
        viewer.do("key v key v key s key v key t")
        viewer.shows(
            (np.arange(640) * 256 // 640).astype(np.uint8)[None, :, None]
            * np.ones((480, 1, 3), np.uint8)
        )
        assert viewer.log.count("flicker strongly") == 1


def test_wheel_drag_and_keys_zoom_and_pan(display, cli):
    np.save("big.npy", big := noise(600, 800, 3))
    with Viewer(display, "big.npy -p ideal --view signal --no-overlay") as viewer:
        viewer.shows(big[60:540, 80:720])
        viewer.do("mousedown 1 mousemove 333 233 mouseup 1 key Down")
        viewer.shows(big[120:600, 67:707])
        viewer.do("key 0")
        viewer.shows(big[60:540, 80:720])
        viewer.do("mousemove 320 240 click 4")
        viewer.shows(big[180:420, 240:560].repeat(2, axis=0).repeat(2, axis=1))
        viewer.do("key plus key plus")
        cli("record big.npy -p ideal --view signal --zoom 4 --region 320,240,160,120 -o zoomed.npy")
        viewer.shows(np.load("zoomed.npy")[0])


def test_the_split_can_be_dragged(display):
    a, b = cycle("truncate")[0], cycle("rgbw")[0]
    with Viewer(display, "in.png -p truncate --versus rgbw --host nits=own --no-overlay") as viewer:
        viewer.shows(np.hstack([a[:, :320], b[:, 320:]]))
        viewer.do("mousedown 1 mousemove 251 100 mouseup 1")
        viewer.shows(np.hstack([a[:, :251], b[:, 251:]]))
        viewer.do("key a")
        viewer.shows(a)


def test_a_saved_profile_reloads_and_a_broken_one_keeps_the_last(display):
    write("p.toml", 'extends = "ideal"')
    with Viewer(display, "in.png -p p.toml --no-overlay") as viewer:
        viewer.shows(*cycle("ideal"))
        write("p.toml", 'extends = "truncate"')
        viewer.shows(*cycle("truncate"))
        write("p.toml", 'extends = "truncate"\n[panel]\nbits = 99')
        eventually(lambda: "panel.bits is 99" in viewer.log, "the error")
        viewer.shows(*cycle("truncate"))
        write("p.toml", 'extends = "rgbw"')
        viewer.shows(*cycle("rgbw"))


@pytest.mark.any_build
def test_a_recording_from_the_window_equals_one_from_record(display, cli):
    frames = cycle("hi-frc")
    with Viewer(display, "in.png --no-overlay") as viewer:
        phase = pause(viewer, frames)
        viewer.do("key r")
        eventually(lambda: list(Path().glob(".*.partial")), "the recording")
        for step in range(1, 4):
            viewer.do("key period")
            viewer.shows(frames[(phase + step) % 8])
        viewer.do("key r")
        eventually(lambda: "Saved 4 frames" in viewer.log, "the saved recording")
    cli(f"record in.png -o wanted.npy --frames 4 --start-frame {phase}")
    cli("compare wanted.npy panelemu-recording-001.avi")


@pytest.mark.any_build
def test_full_screen_on_and_off(managed_display):
    full = cycle("ideal", size=(1280, 720))[0]
    with Viewer(managed_display, "in.png -p ideal --no-overlay") as viewer:
        viewer.shows(full)
        viewer.do("key f")
        eventually(
            lambda: "302x201" in viewer.do("search --name panelemu getwindowgeometry"), "a window"
        )
        viewer.do("key f")
        viewer.shows(full)


@pytest.mark.any_build
def test_full_screen_steps_aside_when_it_loses_the_keyboard(managed_display):
    frames = cycle("hi-frc", size=(1280, 720))
    with Viewer(managed_display, "in.png --no-overlay") as viewer:
        viewer.shows(*frames)
        ours = viewer.do("getactivewindow").strip()
        with another_window(managed_display):
            eventually(
                lambda: ours not in viewer.do("search --onlyvisible --name panelemu"), "it go"
            )
            viewer.do(f"windowactivate {ours}")
            viewer.shows(*frames[:4])
            viewer.shows(*frames[4:])


@pytest.mark.linux
def test_where_it_cannot_be_minimised_it_holds_still():
    frames = cycle("hi-frc")
    with x_server("640x480x24") as (name, _), Viewer(name, "in.png --no-overlay") as viewer:
        viewer.shows(*frames)
        ours, root = viewer.do("search --name panelemu"), viewer.do("search --maxdepth 0 .*")
        viewer.do(f"windowfocus --sync {ours} windowfocus {root}")

        def phases():
            return {viewer.shows(*frames) for _ in range(40) if not time.sleep(0.01)}

        eventually(lambda: len(phases()) == 1, "a picture that stands still")
        viewer.do(f"windowfocus {ours}")
        eventually(lambda: len(phases()) > 1, "it go on")


def test_the_picture_shows_without_the_overlays_library(display):
    write("broken/slimgui.py", 'raise ImportError("DLL load failed")')
    with Viewer(display, "in.png", PYTHONPATH="broken") as viewer:
        viewer.shows(*cycle("hi-frc"))
        viewer.do("key h key p key P")
        assert viewer.quit() == 0
    assert viewer.log.count("no overlay") == viewer.log.count("DLL load failed") == 1


@pytest.mark.parametrize(
    ("more", "pacing"),
    [("--frames 20", "clock"), ("in.png --frames 20 --windowed --unpaced", "unpaced")],
)
def test_stats(display, more, pacing):
    assert panelemu(f"view {more} --stats s.json", environment={"DISPLAY": display}).returncode == 0
    stats = json.loads(Path("s.json").read_text())
    assert (stats["frames"], stats["pacing"], stats["monitor_hz"]) == (20, pacing, None)
    assert stats["fps"] == 20 / stats["seconds"] and stats["renderer"]
    assert pacing == "clock" or stats["dropped"] == 0


def test_a_stall_is_counted_as_dropped_frames(display):
    with Viewer(display, "in.png --no-overlay --stats s.json") as viewer:
        eventually(lambda: "No vsync" in viewer.log, "the window")
        viewer.process.send_signal(signal.SIGSTOP)
        time.sleep(0.5)
        viewer.process.send_signal(signal.SIGCONT)
        viewer.do("key c")
        eventually(lambda: "Saved" in viewer.log, "a frame after the stall")
        assert viewer.quit() == 0
    assert json.loads(Path("s.json").read_text())["dropped"] >= 25


def test_size_with_fit_gives_no_warning(display):
    done = panelemu("view in.png --size 90x70 --fit --frames 1", environment={"DISPLAY": display})
    assert (done.returncode, b"--fit" in done.stderr) == (0, False)


def test_stats_after_ctrl_c_and_at_the_end_of_a_pipe(display):
    with Viewer(display, "in.png --no-overlay --stats s.json") as viewer:
        eventually(lambda: "No vsync" in viewer.log, "the window")
        viewer.process.send_signal(signal.SIGINT)
        assert viewer.process.wait(60) == 130
    assert json.loads(Path("s.json").read_text())["interrupted"]
    panelemu(
        "view - --size 8x8 --unpaced --stats s.json",
        environment={"DISPLAY": display},
        input=bytes(5 * 192),
    )
    assert json.loads(Path("s.json").read_text())["frames"] == 5


def test_a_10_bit_framebuffer_is_used_where_there_is_one(display):
    np.save("deep.npy", deep := noise(480, 640, 3, top=1023))
    line = "deep.npy -p ideal --set input.bits=10 --set panel.bits=10 --view signal --no-overlay"
    with x_server("640x480x30") as (name, _), Viewer(name, line) as viewer:
        eventually(lambda: "No vsync" in viewer.log, "the window")
        viewer.do("key c")
        eventually(lambda: "Saved" in viewer.log, "a screenshot")
    assert np.array_equal(
        np.round(source_frames("panelemu-screenshot-001.png")[0].pixels / 65535 * 1023), deep
    )
    done = panelemu(f"view {line} --frames 1 --host bits=10", environment={"DISPLAY": display})
    assert b"has 8 bits, not 10" in done.stderr


@contextmanager
def compositor(runtime, display, *options):
    runtime.chmod(0o700)
    environment = {"XDG_RUNTIME_DIR": str(runtime), "WAYLAND_DISPLAY": "test"}
    command = ["weston", "--socket=test", "--width=640", "--height=480", "--no-config", *options]
    own = os.environ | {"XDG_RUNTIME_DIR": str(runtime), "DISPLAY": display}
    with subprocess.Popen(command, env=own, stderr=subprocess.DEVNULL) as weston:
        try:
            eventually((runtime / "test").exists, "the compositor")
            yield environment
        finally:
            weston.terminate()


@pytest.mark.slow
def test_wayland(display, tmp_path_factory):
    """Weston inside Xvfb, which gives it a seat and lets us see its output."""
    options = ("--backend=x11-backend.so", "--use-pixman", "--shell=kiosk-shell.so")
    with compositor(tmp_path_factory.mktemp("w"), display, *options) as environment:
        with Viewer(display, "in.png --no-overlay", DISPLAY="", **environment) as viewer:
            viewer.hide_pointer()
            viewer.shows(*cycle("hi-frc"))
        done = panelemu("doctor", environment=environment)
    assert (done.returncode, done.stdout.count(b"agree with numpy")) == (0, 2)


@pytest.mark.parametrize(("more", "status"), [("--seconds 20", 0), ("", 130)])
@pytest.mark.slow
def test_a_hidden_window_on_wayland_still_ends(display, tmp_path_factory, more, status):
    """A second window takes the keyboard, so the first has itself minimised."""
    options = ("--backend=x11-backend.so", "--use-pixman")
    frames = cycle("ideal")
    with (
        compositor(tmp_path_factory.mktemp("w"), display, *options) as environment,
        Viewer(
            display, f"in.png -p ideal --no-overlay {more}", DISPLAY="", **environment
        ) as viewer,
    ):
        viewer.hide_pointer()
        viewer.shows(*frames)
        viewer.do("click 1")
        with another_window("", **environment):
            eventually(lambda: viewer.screenshot()[-9, 9].any(), "the desktop")
            if status:
                viewer.process.send_signal(signal.SIGINT)
            assert viewer.process.wait(60) == status


@pytest.mark.linux
def test_a_compositor_without_a_seat_is_refused(tmp_path_factory):
    with compositor(
        tmp_path_factory.mktemp("w"), "", "--backend=headless-backend.so"
    ) as environment:
        done = panelemu("view in.png", environment=environment)
    assert (done.returncode, b"no seat" in done.stderr) == (3, True)


def test_doctor(display):
    done = panelemu("doctor -p ideal", environment={"DISPLAY": display})
    words = [b"640x480, 8 bits", b"measured refresh", b"agree with numpy", b"No vsync", b"merges"]
    assert (done.returncode, [word for word in words if word not in done.stdout]) == (0, [])
    done = panelemu("doctor")
    assert (done.returncode, b"No display" in done.stdout, b"agree with numpy" in done.stdout) == (
        3,
        True,
        True,
    )


def test_exit_statuses(display):
    for line, environment, status, words in (
        ("view in.png", {}, 3, b"no display"),
        ("view missing.png", {}, 2, b"no such file"),
        ("view in.png --monitor 4", {"DISPLAY": display}, 2, b"no monitor 4"),
        ("view in.png", {"DISPLAY": display, "MESA_GL_VERSION_OVERRIDE": "2.1"}, 3, b"OpenGL 3.3"),
    ):
        done = panelemu(line, environment=environment)
        assert (done.returncode, words in done.stderr) == (status, True), done.stderr


@pytest.mark.linux
def test_losing_the_display():
    with (
        x_server("640x480x24") as (name, server),
        Viewer(name, "in.png -p ideal --no-overlay") as viewer,
    ):
        eventually(lambda: "No vsync" in viewer.log, "the window")
        server.terminate()
        assert (viewer.process.wait(60), "connection to the display was lost" in viewer.log) == (
            3,
            True,
        )


def test_an_unplugged_monitor(display, monkeypatch):
    """Xvfb cannot unplug one, so glfw's own callback is called as glfw would."""
    import glfw

    from emulator._viewer.platform.desktop import desktop
    from emulator._viewer.platform.window import Window

    monkeypatch.setenv("DISPLAY", display)
    callbacks = []
    monkeypatch.setattr(glfw, "set_monitor_callback", callbacks.append)
    with desktop():
        window = Window(0, (64, 64), True, 60, 8)
        callbacks[0](glfw.get_primary_monitor(), glfw.DISCONNECTED)
        with pytest.raises(GraphicsError, match="was disconnected"):
            window.events()


def test_a_heat_map_with_feedback_is_stepped_saved_and_recorded(display):
    profile, wanted = summing_profile(), sums([IMAGE] * 3)
    with Viewer(display, f"in.png -p {profile} --view signal --no-overlay") as viewer:
        eventually(lambda: "No vsync" in viewer.log, "the window")
        for keys, frame in (("space Home period period", 2), ("comma", 1)):
            viewer.do(f"key {keys}")
            viewer.shows(centred(wanted[frame]))
        viewer.do("key j j c r")
        eventually(lambda: list(Path().glob(".*.partial")), "the recording")
        viewer.do("key r")
        eventually(lambda: "Saved 1 frame" in viewer.log, "the saved recording")
    assert f"(total.y from {wanted[1, ..., 1].min()} to {wanted[1, ..., 1].max()})" in viewer.log
    assert np.array_equal(np.load("panelemu-recording-001.npy")[..., :3], wanted[1:2])
