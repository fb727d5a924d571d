"""The viewer on a hidden framebuffer."""

from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import numpy as np

from emulator import Emulator
from emulator._sources.open import open_source
from emulator._viewer.controls.handler import Controls
from emulator._viewer.overlay.command_line import command_for
from emulator._viewer.overlay.status import status_lines
from emulator._viewer.painter import Painter
from emulator._viewer.pane import ProfileRef
from emulator._viewer.platform.events import Key
from emulator._viewer.settings import Settings
from emulator._viewer.state.session import Session, opening_cell_size, opening_settings
from tests.support.buffers import shader
from tests.support.data import noise, write

SIZE = (48, 36)
IMAGE = noise(36, 48, 3)


class Bench:
    def __init__(self, gpu, canvas, source, profile, **options):
        ref = ProfileRef(profile) if isinstance(profile, str) else profile
        settings = Settings(source, ref, **options)
        first = opening_settings(settings)
        compiled, versus = first.profile.load(False), first.versus and first.versus.load(False)
        reading = replace(first.reading, native=compiled.profile.panel.size)
        cell = opening_cell_size(first, canvas.size, 1)
        opened = open_source(first.source, 8, reading, cell)
        self.session = Session(
            gpu, settings, compiled, opened, canvas.size, count().__next__, versus
        )
        self._controls, self.canvas = Controls(self.session), canvas
        self._parts = self.session.sides, self.session.playback, self.session.framing
        self.painter = Painter(gpu, *self._parts, settings.cache_bytes)

    def do(self, *events):
        for event in events:
            self._controls.handle(Key(event) if isinstance(event, str) else event)
        return self.picture()

    def picture(self):
        self.painter.draw(self.canvas, self.session.playback.player.frame)
        return self.canvas.read()

    def play(self, frames):
        pictures = []
        for _ in range(frames):
            pictures.append(self.picture())
            self.session.tick(exact=True)
        return np.array(pictures)

    def command(self):
        return command_for(*self._parts)

    def status(self):
        pacer = SimpleNamespace(panel_hz=60, dropped=0, recent_rate=None)
        return "\n".join(status_lines(*self._parts, pacer, False))

    def notice(self):
        return self.session.notices.current()[-1][0]

    def close(self):
        self.painter.close()
        self.session.close()


def rendered(profile, frame=0, view="light", image=IMAGE, **options):
    with Emulator(profile) as panel:
        return panel.render(image, frame, view=view, **options)


def summing_profile(factor=3):
    """Its signal view shows a sum that depends on every picture so far, and on their order."""
    shader("total", f"return ({factor} * total_at(cell) + code + add) & 255;")
    shader("shown", "return total_at(cell);")
    text = """extends = "ideal"
        pipeline = ["total", "shown"]
        [total]
        glsl = "total.glsl"
        buffer = "picture"
        reads = ["total"]
        initial = 7
        settle = 5
        params.add = 1
        [shown]
        glsl = "shown.glsl"
        reads = ["total"]"""
    return str(write("sum.toml", text))


def sums(pictures, add=1, total=7, factor=3):
    """What `summing_profile` shows in each frame."""
    frames = []
    for picture in pictures:
        frames.append(total := (factor * total + picture.astype(int) + add) & 255)
    return np.array(frames)
