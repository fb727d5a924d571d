"""Goldens of buffers, and of pipelines with feedback."""

import numpy as np
import pytest

from emulator import InputError, read_capture, record
from emulator.testing import assert_golden
from tests.support.counting import S, counting_profile
from tests.support.data import names_in, noise, write

SUITE = """
[[case]]
name = "zones"
sources = "pattern:window"
profiles = ["dims.toml", "lut.toml"]
stage = "level"
size = "16x8"
backend = "cpu"

[[case]]
name = "mean"
sources = "pattern:window"
profiles = "dims.toml"
stage = "light"
size = "16x8"
backend = "cpu"
average = true
tolerance = 0.01
"""
DIMS = 'extends = "laptop-cabc"\n[level]\nrise = 0.9\nfall = 0.9\n'


def test_a_suite_of_buffers_and_averages(cli):
    write("qa/qa.toml", SUITE), write("qa/dims.toml", DIMS)
    write(
        "qa/lut.toml", 'extends = "ideal"\npipeline = ["level"]\n[level]\ntype = "gamma"\nbits = 8'
    )
    cli("suite qa/qa.toml -j 1 --accept")
    mean, *others = (name for name in names_in("qa/golden") if not name.endswith(".json"))
    assert others == ["zones--pattern-window--dims.npy", "zones--pattern-window--lut.mkv"]
    manifest = read_capture(f"qa/golden/{mean}").manifest
    assert manifest["first_frame"] == manifest["frames"] == manifest["settling_frames"]
    write("qa/dims.toml", f"{DIMS}lowest = 0.9")
    printed = cli("suite qa/qa.toml -j 1 --html page.html", status=1).out
    assert "2 different, 1 passed" in printed and "level.lowest: 0.3 -> 0.9" in printed


def recorded(stage, **options):
    return record(noise(2, 4, 3), counting_profile(), stage=stage, backend="cpu", **options)


def test_a_buffer_as_a_golden():
    cells = recorded("total")
    with pytest.raises(InputError, match="signed 32-bit"):
        assert_golden(cells, "golden.mkv", accept=True)
    assert_golden(cells, "golden.npy", accept=True)
    assert_golden(np.asarray(cells), "golden.npy")
    with pytest.raises(AssertionError, match=r"12 of 12 cells differ(?s:.*)comparison page is"):
        assert_golden(recorded("total", start_frame=1), "golden.npy")


@pytest.mark.parametrize("rules", [{}, {"find_phase": True}, {"average": True}])
def test_with_feedback_no_other_length_matches_a_golden(rules):
    assert_golden(recorded("drive", frames=2 * S), "golden.npy", accept=True, **rules)
    with pytest.raises(AssertionError, match="12 frames"):
        assert_golden(recorded("drive", frames=4 * S), "golden.npy", **rules)


def test_a_golden_without_the_averaged_frames_can_be_replaced():
    assert_golden(recorded("drive"), "golden.npy", accept=True)
    steady = recorded("drive", start_frame=S)
    with pytest.raises(AssertionError, match=r"golden\.npy holds frames 0 to 5"):
        assert_golden(steady, "golden.npy", average=True)
    with pytest.raises(InputError, match="holds frames 1 to 6"):
        assert_golden(recorded("drive", start_frame=1), "new.npy", average=True, accept=True)
    assert_golden(steady, "golden.npy", average=True, accept=True)
    assert_golden(steady, "golden.npy", average=True)
