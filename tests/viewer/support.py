"""The viewer on a hidden framebuffer."""

from dataclasses import replace
from itertools import count

import numpy as np

from emulator import Emulator
from emulator._sources.open import open_source
from emulator._viewer.controls.handler import Controls
from emulator._viewer.overlay.command_line import command_for
from emulator._viewer.painter import Painter
from emulator._viewer.pane import ProfileRef
from emulator._viewer.platform.events import Key
from emulator._viewer.settings import Settings
from emulator._viewer.state.session import Session, opening_cell_size, opening_settings
from tests.support.data import noise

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

    def close(self):
        self.painter.close()
        self.session.close()


def rendered(profile, frame=0, view="light", image=IMAGE, **options):
    with Emulator(profile) as panel:
        return panel.render(image, frame, view=view, **options)
