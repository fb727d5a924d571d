"""The real window: stills at their refresh, and dragging."""

import math
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from emulator._benchmark.rows import FULL_HD, Row
from emulator._profile.load import bundled_names
from emulator._sources.open import SourceOptions
from emulator._viewer.events import Button, Event, Move
from emulator._viewer.pane import ProfileRef
from emulator._viewer.settings import Settings

_STILL = Settings("pattern:color-ramps", ProfileRef("hi-frc"), reading=SourceOptions(FULL_HD))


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
    for overlay in (True, False):
        cases = [
            replace(_STILL, profile=ProfileRef(name), overlay=overlay) for name in bundled_names()
        ]
        yield _at_rest(
            f"a still, each bundled profile, overlay {'on' if overlay else 'off'}", cases, frames
        )


def drag_rows(frames: int) -> Iterator[Row]:
    from emulator._viewer.app import run_viewer

    zoomed, split = replace(_STILL, zoom=12), replace(_STILL, versus=ProfileRef("full"))
    for name, settings in (("zoomed into subpixels", zoomed), ("A/B split", split)):
        fps = run_viewer(replace(settings, frames=frames), _drag).fps or 0
        yield Row(f"{name}, dragging", fps, "fps", target="at least 30", met=fps >= 30)
        yield _at_rest(f"{name}, at rest", [settings], frames)


def _at_rest(work: str, cases: list[Settings], frames: int) -> Row:
    from emulator._viewer.app import run_viewer

    runs = [run_viewer(replace(settings, frames=frames)) for settings in cases]
    fps = frames * len(runs) / sum(run.seconds for run in runs)
    dropped = sum(run.dropped for run in runs) / (frames * len(runs))
    most = max(run.dropped for run in runs) / frames
    worst = f", at most {most:.1%} in one" if len(runs) > 1 else ""
    met = fps > 59 and all(run.dropped < frames / 100 for run in runs)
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
