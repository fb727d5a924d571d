"""Devices that share no code with the product."""

import json
from pathlib import Path

import numpy as np

from tests.support.data import source_frames

PLAYSTATION = [[7, 3, 6, 2], [1, 5, 0, 4], [6, 2, 7, 3], [0, 4, 1, 5]]


def pattern(name, size):
    return np.array(source_frames(f"pattern:{name}", size=size)[0].pixels)


class Device:
    """Any tone curve, and then any pattern for each of a few fractions, in each channel."""

    def __init__(self, seed, frames, rows, columns, bits=6, scale=1, input_bits=8, patterns=5):
        random, count = np.random.default_rng(seed), 2**input_bits
        curves = np.linspace(0, 1, count) ** random.uniform(0.7, 1.5, (3, 1))
        self.level, self.fraction = np.divmod(
            (curves * (2**bits - 1) * patterns).astype(int), patterns
        )
        shares = np.arange(patterns).reshape(-1, 1, 1, 1) / patterns
        self.raised = random.random((3, patterns, frames, rows, columns)) < shares
        self.scale = scale

    def show(self, picture, frames):
        y, x, c = np.indices(picture.shape)
        _, _, period, rows, columns = self.raised.shape
        cycle = [
            self.level[c, picture]
            + self.raised[c, self.fraction[c, picture], f, y % rows, x % columns]
            for f in range(period)
        ]
        return np.round(self.scale * np.array(cycle))[np.array(frames) % period].astype(np.uint16)


def with_pointer(frames, white=63):
    frames = frames.copy()
    y, x = np.indices((16, 10))
    arrow = np.where((x == 0) | (x == y * 2 // 3) | (y == 15), 0, white)[..., np.newaxis]
    for n, frame in enumerate(frames):
        top, left = 3 + 2 * n % (len(frame) - 20), 5 * n % (frame.shape[1] - 10)
        frame[top : top + 16, left : left + 10][x <= y * 2 // 3] = arrow[x <= y * 2 // 3]
    return frames


def inspected(cli, frames, more="", name="capture.npy"):
    if frames is not None:
        np.save(name, frames)
    outcome = cli(f"inspect {name} --json found.json {more}")
    return json.loads(Path("found.json").read_text()) | {"text": outcome.out}
