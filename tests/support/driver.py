"""A simulated graphics driver and its clock. It knows how many refreshes it really missed."""

import math
import random
from collections import deque

from emulator._viewer.platform.pacing import Pacer


class Driver:
    def __init__(self, hz, seed=0, jitter=0, queue=0, uneven=False, forced=False, drawing=0.001):
        """`hz` 0 never waits. `uneven` returns from every other swap 0.6 of a period late."""
        self.hz, self.drawing, self.hidden, self.missed = hz, drawing, False, 0
        self._jitter, self._depth, self._uneven, self._forced = jitter, queue, uneven, forced
        self._random = random.Random(seed)
        self.now, self._vsync = 100 + (self._random.random() if seed else 0), False
        self._queue, self._last_refresh, self._swaps = deque(), None, seed

    def perf_counter(self):
        return self.now

    def wait_until(self, moment, spin_wait):
        self.now, self.stayed_awake = max(self.now, moment), spin_wait

    def set_vsync(self, on):
        self._vsync = on or self._forced

    def draw(self):
        self.now += self.drawing() if callable(self.drawing) else self.drawing

    def swap(self, wait):
        self._swaps += 1
        if self.hidden or not (self.hz and self._vsync):
            self._queue.clear()
            self._last_refresh = None
            return
        refresh = math.floor(self.now * self.hz + 1e-6) + 1
        if self._last_refresh is not None:
            refresh = max(refresh, self._last_refresh + 1)
            self.missed += refresh - self._last_refresh - 1
        self._last_refresh = refresh
        self._queue.append(refresh)
        if len(self._queue) > self._depth and (free := self._queue.popleft() / self.hz) > self.now:
            late = 0.6 / self.hz if self._uneven and self._swaps % 2 else 0
            self.now = free + late + self._random.uniform(0, self._jitter)

    def started(self, reported, panel_hz=60, unpaced=False):
        self.pacer = Pacer(self, self, panel_hz, unpaced)
        self.pacer.calibrate(reported, self.draw)
        self.missed = 0
        return self.pacer

    def play(self, swaps, paused=False):
        """Returns the panel frames that were shown."""
        frames = 0
        for _ in range(swaps):
            self.draw()
            frames += self.pacer.present(paused)
        return frames

    def play_for(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self.play(1)
