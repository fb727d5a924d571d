"""Every exact format gives back what was written, even where nothing can be compressed."""

import tempfile
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emulator import read_capture
from emulator._captures.naming import EXACT, CaptureName
from emulator._captures.writers import WriterSetup, open_writer
from tests.support.data import noise

SIDES = st.integers(1, 9) | st.sampled_from([31, 32, 33, 65, 257])


def assert_reads_back(frames, suffix, bits):
    with tempfile.TemporaryDirectory(dir=".") as name:
        folder = Path(name)
        setting = WriterSetup(folder, CaptureName.of(Path(f"a{suffix}")), Fraction(60), bits)
        with closing(open_writer(setting)) as writer:
            for frame in frames:
                writer.write(frame.astype("u2"))
            writer.finish()
        _, rows, columns, channels = frames.shape
        dump = {"size": (columns, rows), "channels": channels, "dump_type": "u16le"}
        capture = read_capture(setting.path, **(dump if suffix == ".raw" else {}))
        assert np.array_equal(np.asarray(capture), frames)


def deepest(suffix):
    return 8 if suffix == ".avi" else 16


@pytest.mark.parametrize("suffix", EXACT)
@pytest.mark.parametrize("channels", [3, 4])
@settings(max_examples=6)
@given(rows=SIDES, columns=SIDES, count=st.integers(1, 3))
def test_noise_reads_back_at_every_depth(suffix, channels, rows, columns, count):
    for bits in range(1, deepest(suffix) + 1):
        frames = noise(count, rows, columns, channels, top=2**bits - 1, seed=bits)
        assert_reads_back(frames, suffix, bits)


@pytest.mark.parametrize("suffix", EXACT)
@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("size", [(641, 481), (1, 2), (2, 1), (3, 4001), (4001, 3)])
def test_full_range_noise_reads_back_at_awkward_sizes(suffix, channels, size):
    for bits in {8, deepest(suffix)}:
        assert_reads_back(noise(1, *size[::-1], channels, top=2**bits - 1), suffix, bits)


@pytest.mark.parametrize("step", [127, 128, 129])
def test_avi_has_room_for_its_longest_codes_at_every_sample(step):
    """The largest steps between neighbours have the longest Huffman codes."""
    steps = np.arange(481 * 641).reshape(1, 481, 641, 1) * step % 256
    assert_reads_back(steps.repeat(4, axis=3), ".avi", 8)
