"""Frames that are equal are checked once for both captures, on several threads."""

import json
import shutil
import time
from pathlib import Path

import numpy as np
import pytest

from emulator import compare, record
from emulator._base.threads import in_parallel
from tests.support.data import noise


@pytest.mark.parametrize("name", ["b.npy", "b.mkv"])
@pytest.mark.parametrize("frame", [0, 3, 7])
def test_equal_frames_are_still_held_to_each_manifest(name, frame):
    for out in ("a.npy", name):
        record(noise(8, 8, 3), output=out, stage="drive")
    keys = json.loads((path := Path(f"{name}.manifest.json")).read_text())
    keys["frame_sha256"][frame] = "0" * 64
    path.write_text(json.dumps(keys))
    for pair in (("a.npy", name), (name, "a.npy")):
        (fault,) = compare(*pair).mismatches
        assert fault.startswith(f"{name} is damaged") and f"from frame {frame} on" in fault


def test_the_same_damage_on_both_sides_is_found_and_its_first_frame_named():
    frames = np.asarray(record(noise(8, 8, 3), output="a.npy", stage="drive"))
    frames[2:, 1, 1] = 64
    np.save("a.npy", frames)
    for suffix in ("", ".manifest.json"):
        shutil.copy(f"a.npy{suffix}", f"b.npy{suffix}")
    faults = compare("a.npy", "b.npy").mismatches
    assert len(faults) == 4 and all("frame 2 " in each for each in faults)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_the_same_bytes_are_not_equal_if_they_are_no_number(value):
    light = np.full((2, 2, 2, 3), value, np.float32)
    assert compare(light, light).differing_pixels == 8


def test_work_in_parallel_keeps_its_order_and_its_errors():
    def work(number):
        time.sleep(0.002 * (number % 3 == 0))
        return 12 // (12 - number)

    results = in_parallel(work, range(20), 3)
    assert [next(results) for _ in range(12)] == [12 // (12 - n) for n in range(12)]
    with pytest.raises(ZeroDivisionError):
        next(results)
