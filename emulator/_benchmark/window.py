"""The real window: stills and video at their refresh, dragging, and sliders."""

import math
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from emulator._benchmark.rows import FULL_HD, Row
from emulator._profile.compiled import load_compiled
from emulator._profile.load import bundled_names
from emulator._render.gpu.context import headless_gpu
from emulator._render.request import Output
from emulator._sources.open import SourceOptions, open_source
from emulator._viewer.pane import Pane, ProfileRef
from emulator._viewer.platform.events import Button, Event, Move
from emulator._viewer.player import Player
from emulator._viewer.settings import Settings

_STILL = Settings("pattern:color-ramps", ProfileRef("hi-frc"), reading=SourceOptions(FULL_HD))
_VIDEO_PROFILES = (
    "hi-frc",
    "tn",
    "ips",
    "va",
    "overdrive",
    "gpu-dither",
    "linear-gamut",
    "srgb-before",
    "srgb-after",
    "rgbw-lcd",
    "woled",
    "qd-oled",
    "rgb565",
    "mini-led",
    "laptop-cabc",
)
_SLIDERS = (
    ("hi-frc", "panel.gamma", 2.2),
    ("rgbw-lcd", "rgbw.gain", 1.5),
    ("tn", "panel.rise_ms", 6),
    ("overdrive", "overdrive.strength", 1),
    ("mini-led", "levels.lowest", 0.05),
    ("laptop-cabc", "level.fall", 0.1),
)


@contextmanager
def a_display() -> Iterator[str | None]:
    """Says "real" or "virtual". On Linux without a display, Xvfb is started if it is there."""
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        yield "real"
        return
    if not shutil.which("Xvfb"):
        yield None
        return
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "{}x{}x24".format(*FULL_HD)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        assert server.stdout is not None
        os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
        try:
            yield "virtual"
        finally:
            del os.environ["DISPLAY"]
            server.terminate()


def still_rows(frames: int) -> Iterator[Row]:
    """The window caches a still's cycle. With feedback it cannot, so those get their own rows."""
    stills = {name: replace(_STILL, profile=ProfileRef(name)) for name in bundled_names()}
    with_feedback = [name for name in stills if load_compiled(name).pipeline.has_feedback]
    cases = [settings for name, settings in stills.items() if name not in with_feedback]
    yield _paced("a still, each profile without feedback", cases, frames)
    for name in with_feedback:
        yield _paced(f"a still, with the feedback of {name}", [stills[name]], frames)
    yield _paced("a still, overlay off", [replace(_STILL, overlay=False)], frames)
    twin = {"python": lambda codes, context: codes ^ context.frame, "period": 2}
    own = load_compiled("tn", {"pipeline": ["own", "frc"], "own": twin}).profile
    cases = [replace(_STILL, profile=ProfileRef(own.name, loaded=own))]
    yield _paced("a still, with a Python stage", cases, frames)


def video_rows(clip: Path, frames: int) -> Iterator[Row]:
    for name in _VIDEO_PROFILES:
        settings = Settings(str(clip), ProfileRef(name), overlay=False)
        yield _paced(f"video at 60 Hz under {name}", [settings], frames)


def slider_rows(moves: int) -> Iterator[Row]:
    """From a new value to its frame at 1080p, as the tuning panel does it, but without a window."""
    gpu, output = headless_gpu(), Output()
    source = open_source(_STILL.source, 8, _STILL.reading)
    for name, key, value in _SLIDERS:
        ref, player, times = ProfileRef(name), Player(source, None), []
        with gpu.current(), closing(Pane(gpu, ref, ref.load(False))) as pane:
            pane.prepare_for_tuning(player.picture)
            for move in range(1 + moves):
                began = time.perf_counter()
                if move:
                    pane.override({key: value * (1 + move / 97)}, player.picture, False)
                pane.follow(player, output)
                pane.screen(output, player.frame, _STILL.cache_bytes)
                gpu.finish()
                times.append(1000 * (time.perf_counter() - began))
                player.advance(0)  # With feedback, the next frame goes on from this one's state.
        ms = statistics.median(times[1:])
        yield Row(f"a slider: {key} of {name}", ms, "ms", target="under 100", met=ms < 100)


def drag_rows(frames: int) -> Iterator[Row]:
    from emulator._viewer.app import run_viewer

    zoomed, split = replace(_STILL, zoom=12), replace(_STILL, versus=ProfileRef("full"))
    for name, settings in (("zoomed into subpixels", zoomed), ("A/B split", split)):
        fps = run_viewer(replace(settings, frames=frames), _drag).fps or 0
        yield Row(f"{name}, dragging", fps, "fps", target="at least 30", met=fps >= 30)
        yield _paced(f"{name}, at rest", [settings], frames)


def _paced(work: str, cases: list[Settings], frames: int) -> Row:
    from emulator._viewer.app import run_viewer

    runs = [run_viewer(replace(settings, frames=frames)) for settings in cases]
    fps = frames * len(runs) / sum(run.seconds for run in runs)
    # Of all refreshes, those that had no new frame, or no new picture of the video in it.
    lost = [(run.dropped + run.source_late) / (frames + run.dropped) for run in runs]
    dropped, most = statistics.mean(lost), max(lost)
    worst = f", at most {most:.1%} in one" if len(runs) > 1 else ""
    met = fps > 59 and most < 0.01
    return Row(
        work, fps, "fps", f"{dropped:.2%} dropped{worst}", target="60, under 1% dropped", met=met
    )


def _drag(frame: int, size: tuple[int, int]) -> list[Event]:
    """Press in the middle of the window, where the split's line is, and circle."""
    if frame == 0:
        return [Move((size[0] / 2, size[1] / 2)), Button(True)]
    return [
        Move((size[0] / 2 + 300 * math.sin(frame / 20), size[1] / 2 + 200 * math.sin(frame / 30)))
    ]
