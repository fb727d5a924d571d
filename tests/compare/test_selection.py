"""Regions and masks, and an RGBW panel against an RGB one."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from emulator import InputError, compare, record
from emulator._colour.difference import delta_e
from tests.support.data import noise

FRAMES = noise(4, 6, 10, 3)


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.booleans())
def test_a_change_counts_exactly_where_region_and_mask_both_are(seed, find_phase):
    random = np.random.default_rng(seed)
    mask, changed = random.random((6, 10)) < 0.7, random.random((4, 6, 10)) < 0.03
    left, top = random.integers(0, 4, 2)
    inside = np.zeros_like(mask)
    inside[top : top + 3, left : left + 5] = mask[top, left] = True
    other = FRAMES ^ changed[..., None].astype("u1")
    result = compare(FRAMES, other, mask=mask, region=(left, top, 5, 3), find_phase=find_phase)
    wrong = np.argwhere(changed & mask & inside)
    assert (result.equal, result.differing_pixels) == (not len(wrong), len(wrong))
    assert (result.pixels, result["ignored_pixels"]) == (
        4 * (mask & inside).sum(),
        60 - (mask & inside).sum(),
    )
    if len(wrong):
        assert [result.first[key] for key in ("frame", "row", "column")] == wrong[0].tolist()


def test_a_masked_clock_hides_neither_the_phase_nor_a_dropped_frame():
    clean = np.asarray(record(noise(6, 10, 3), stage="drive", frames=24))
    grabbed, mask = clean[3:].copy(), np.ones((6, 10), bool)
    grabbed[:, :3, :8], mask[:3, :8] = noise(21, 3, 8, 3), False
    assert compare(clean, grabbed, mask=mask, find_phase=True).phase == 3
    assert compare(clean, grabbed, mask=mask, find_phase=True).equal
    result = compare(clean, np.delete(grabbed, 10, 0), mask=mask, find_phase=True)
    assert not result.equal and result["slips"][0]["kind"] == "dropped"


@pytest.mark.parametrize("kind", ["1", "L", "RGB", "P", "I;16", "painted", "ones", "npy"])
def test_masks_as_people_save_them(cli, kind):
    other, mask = FRAMES.copy(), np.full((6, 10), 255, "u1")
    other[:, 2, 3] ^= 1
    mask[2, 3] = 0
    np.save("a.npy", FRAMES), np.save("b.npy", other), np.save("m.npy", mask > 0)
    made = {"I;16": mask.astype("u2") * 257, "ones": mask // 255}
    made["painted"] = np.dstack([mask * 0 + 255] * 3 + [mask])
    image = Image.fromarray(made.get(kind, mask))
    (image if kind in (*made, "npy") else image.convert(kind)).save("m.png")
    out = cli("compare a.npy b.npy --mask", "m.npy" if kind == "npy" else "m.png").out
    assert "236 pixels in 4 frames agree exactly; ignoring 1 pixel of each frame" in out
    cli("compare a.npy b.npy --region 3,2,1,1", status=1)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"mask": np.zeros((6, 10))}, "leaves nothing"),
        ({"mask": np.ones((10, 6))}, "is 6x10, but the captures are 10x6"),
        ({"mask": noise(6, 10, 3)}, "must be white where"),
        ({"mask": np.eye(6, 10), "region": (7, 0, 3, 3)}, "leaves nothing"),
        ({"region": (8, 0, 3, 3)}, "reaches outside the 10x6"),
        ({"region": (0, 0, 0, 3)}, "at least one pixel"),
        ({"region": (0, 0, 1.5, 3)}, "x, y, width, height"),
    ],
)
def test_bad_selections(rules, words):
    with pytest.raises(InputError, match=words):
        compare(FRAMES, FRAMES, **rules)


def test_a_region_excuses_no_damage_and_a_report_spares_the_mask(cli):
    cli("record pattern:ramp --size 16x8 --stage drive -o a.npy")
    Image.new("L", (16, 8), 255).save("m.png")
    assert "its input" in cli("compare a.npy a.npy --mask m.png --html m.png", status=2).err
    np.save("a.npy", np.load("a.npy") ^ (np.arange(16) == 15)[:, None].astype("u2"))
    assert "damaged" in cli("compare a.npy a.npy --region 0,0,2,2", status=1).out


@pytest.mark.parametrize("width", [10, 11])
@pytest.mark.parametrize("stage", ["drive", "light"])
def test_rgbw_is_scored_against_the_mean_of_the_two_pixels_that_it_stands_for(cli, stage, width):
    np.save("in.npy", picture := noise(6, width, 3))
    for name in ("ideal", "rgbw-lcd"):
        cli(f"record in.npy -p {name} --stage {stage} -o {name}.npy")
    rgb, rgbw = (np.mean(record(picture, p, stage="light"), axis=0) for p in ("ideal", "rgbw-lcd"))
    padded = np.pad(rgb, ((0, 0), (0, width % 2), (0, 0)), "edge")
    white = record(np.full((1, 1, 3), 255), "ideal", stage="light")[0][0, 0]
    wanted = delta_e((padded[:, ::2] + padded[:, 1::2]) / 2, rgbw, white).repeat(2, 1)[:, :width]
    cli("compare ideal.npy rgbw-lcd.npy --average --json r.json --html r.html", status=1)
    result = json.loads(Path("r.json").read_text())
    assert (result["mean_error"], result["largest_error"]) == pytest.approx(
        (wanted.mean(), wanted.max()), abs=0.02
    )
    cli("compare rgbw-lcd.npy ideal.npy --average --tolerance 100 --region 9,0,1,6")


def test_screens_are_paired_too_and_a_narrow_rgb_capture_is_no_rgbw():
    grey, stripes = np.full((4, 8, 3), 140), np.tile([[[0], [255]]], (4, 4, 3))
    rgb = record(grey, "ideal", stage="drive")
    assert "pair" not in str(compare(rgb, record(grey, "woled", stage="drive"), average=True))
    ideal, rgbw = record(stripes, "ideal"), record(stripes, "rgbw")
    first, second = (compare(ideal, rgbw, average=True, region=(x, 0, 1, 4)) for x in (0, 1))
    assert first.mean_error == second.mean_error > 0 and first.first["a"][1] == pytest.approx(
        0.5, abs=0.01
    )
    result = compare(rgb, record(grey[:, :4], "ideal", stage="drive"), average=True)
    assert "B is 4x4" in result.mismatches[0]
