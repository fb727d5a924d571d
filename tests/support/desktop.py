"""A virtual display, and the real viewer on it."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import mss
import numpy as np

from tests.support.data import PANELEMU


@contextmanager
def x_server(screen):
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", screen]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            yield f":{server.stdout.readline().strip()}", server
        finally:
            server.terminate()


@contextmanager
def another_window(display, **environment):
    line = "-m emulator view pattern:flat:0 --size 64x64 --windowed --no-overlay"
    environment = os.environ | {"DISPLAY": display} | environment
    command = [sys.executable, *line.split()]
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


def eventually(condition, what):
    """Waits for something to come true. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline, f"never saw {what}"
        time.sleep(0.03)
    return result


def centred(picture, size=(640, 480)):
    screen = np.zeros((size[1], size[0], 3), np.uint8)
    top, left = (size[1] - picture.shape[0]) // 2, (size[0] - picture.shape[1]) // 2
    screen[top : top + picture.shape[0], left : left + picture.shape[1]] = picture
    return screen


class Viewer:
    def __init__(self, display, line, **environment):
        self.display, self._environment = display, os.environ | {"DISPLAY": display} | environment
        self.do("mousemove 320 240")
        self._log, self._compared = Path("viewer.log"), np.s_[:]
        self._hides_pointer = False
        with self._log.open("w") as log:
            command = [*PANELEMU, "view", *line.split()]
            self.process = subprocess.Popen(command, env=self._environment, stdout=log, stderr=log)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        assert "Traceback" not in self.log, self.log

    @property
    def log(self):
        return self._log.read_text()

    def do(self, line):
        command = ["xdotool", *line.split()]
        return subprocess.run(
            command, env=os.environ | {"DISPLAY": self.display}, capture_output=True, text=True
        ).stdout

    def hide_pointer(self):
        """A compositor draws it into the picture."""
        self._compared, self._hides_pointer = np.s_[:-16, :-16], True

    def screenshot(self):
        assert self.process.poll() is None, self.log
        with mss.MSS(display=self.display) as desktop:
            return np.asarray(desktop.grab(desktop.monitors[0]))[..., 2::-1]

    def shows(self, *pictures):
        """Waits until the screen equals one of the pictures, and says which."""

        def matches():
            if self._hides_pointer:
                # Weston adds moves up, and misses those made while it starts. So the pointer goes
                # the whole diagonal each time, which ends in the corner from anywhere.
                self.do("mousemove 0 0 mousemove 639 479 sleep 0.1")
            screen, part = self.screenshot(), self._compared
            return [i for i, one in enumerate(pictures) if np.array_equal(screen[part], one[part])]

        return eventually(matches, "the expected picture")[0]

    def quit(self):
        self.do("key Escape")
        return self.process.wait(60)
