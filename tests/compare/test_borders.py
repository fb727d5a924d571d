"""A picture inside a grabber's larger frame."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from emulator import InputError, compare, record
from emulator._captures.reader import memory_capture
from emulator._compare.golden import check_golden
from emulator._compare.result import Rules
from tests.compare.support import saved
from tests.support.data import bordered, noise

FRAMES = noise(4, 6, 10, 3)
REGION = (5, 2, 10, 6)


@pytest.mark.parametrize("seed", range(20))
def test_the_region_is_named_and_then_every_pixel_of_the_picture_counts(seed):
    random = np.random.default_rng(seed)
    left, right, top, bottom = random.choice([0, 1, 7], 4).tolist()
    colour, frames = random.choice([0, 16, 255], 3), FRAMES.copy()
    frames[:, : seed % 3], frames[:, :, 10 - seed % 4 :] = colour, colour
    grabbed = bordered(frames, left, top, (10 + left + right, 7 + top + bottom), colour)
    region, order = (left, top, 10, 6), 1 if seed % 2 else -1
    result = compare(*(frames, grabbed)[::order])
    assert not result and result["notes"][-1].endswith(f"give region={region}.")
    result = compare(*(frames, grabbed)[::order], region=region)
    assert result and (result.pixels, result.cut["side"]) == (240, "b" if seed % 2 else "a")
    row, column = random.choice([0, 5]), random.choice([0, 9])
    grabbed[3, top + row, left + column, 1] ^= 1
    result = compare(*(frames, grabbed)[::order], region=region)
    assert not result and (result.first["row"], result.first["column"]) == (row, column)


@pytest.mark.parametrize("name", ["b.npy", "b.mkv", "b", "b.hex"])
def test_the_advice_works_as_it_is_printed(cli, name):
    cli("record pattern:still-life --size 40x30 --backend cpu --stage drive -o a.npy")
    frames = np.roll(np.load("a.npy"), -3, axis=0)
    line = f"compare a.npy {saved(bordered(frames, 9, 4, (64, 36), 200), name)} --size 64x36"
    line += " --dump-packed 8 --dump-radix hex"
    advice = re.search(r"give (--region \S+)\.", cli(line, status=1).out)[1]
    out = cli(f"{line} {advice} --find-phase --json r.json --html r.html").out
    assert "ignoring what lies around the 40x30 at 9,4 of B" in out.splitlines()[0]
    cut = json.loads(Path("r.json").read_text())["cut"]
    assert cut == {"side": "b", "region": [9, 4, 40, 30], "size": [64, 36]}
    cli(f"{line} {advice} --average --tolerance 1e-6")
    cli(f"{line} --region 9,5,40,30 --find-phase", status=1)


def test_what_is_no_border_gets_no_advice_and_doubt_is_stated():
    assert "region" not in str(compare(FRAMES, noise(4, 9, 20, 3)))
    assert "region" not in str(compare(FRAMES, bordered(FRAMES.repeat(2, 2), 2, 2, (30, 12))))
    uneven = bordered(FRAMES, 5, 2, (20, 10), 16) + (noise(4, 10, 20, 3) > 250)
    assert f"region={REGION}." in str(compare(FRAMES, uneven))
    assert "is a guess" in str(compare(FRAMES, bordered(FRAMES[:, 1:], 5, 3, (20, 10))))


def test_a_region_of_another_size_cuts_nothing():
    grabbed = bordered(FRAMES, 0, 0, (20, 10))
    assert "B is 20x10" in str(result := compare(FRAMES, grabbed, region=(0, 0, 9, 6)))
    assert not result
    with pytest.raises(InputError, match="outside the 20x10"):
        compare(FRAMES, grabbed, region=(11, 0, 10, 6))


def test_a_mask_of_either_size_and_a_dropped_frame():
    grabbed, mask = bordered(FRAMES, 5, 2, (20, 10)), np.ones((10, 20), bool)
    grabbed[:, 3, 7], mask[3, 7] = 9, False
    for each in (mask, mask[2:8, 5:15]):
        assert compare(FRAMES, grabbed, region=REGION, mask=each).pixels == 236
        assert compare(FRAMES, grabbed, region=REGION, mask=each)
    result = compare(FRAMES, grabbed[[0, 2, 3]], region=REGION, mask=mask)
    assert [slip["kind"] for slip in result["slips"]] == ["dropped"]


@pytest.mark.parametrize(("stage", "name"), [("drive", "b.npy"), ("light", "b.mkv")])
def test_a_larger_capture_with_a_manifest(cli, stage, name):
    whole = record(bordered(FRAMES, 5, 2, (20, 10)), "ideal", name, stage=stage, backend="cpu")
    part = np.asarray(whole)[:, 2:8, 5:15]
    assert compare(part, name, region=REGION, tolerance=0.01)
    if name == "b.npy":
        np.save(name, bordered(part, 5, 2, (20, 10), 1))
        result = compare(part, name, region=REGION)
        assert not result and "damaged" in str(result)
        result = compare(part[:2], name, region=REGION)
        assert "4 of its frames" in str(result)


@pytest.mark.parametrize("region", [None, (0, 0, 10, 6)])
def test_no_golden_passes_at_another_size(cli, region):
    grabbed = bordered(FRAMES, 0, 0, (20, 10))
    for golden, new in ((FRAMES, grabbed), (grabbed, FRAMES)):
        path = Path(saved(golden, "golden.npy"))
        check = check_golden(memory_capture("new", list(new)), path, Rules(region=region))
        assert check.state == "different" and "is 20x10" in check.text
