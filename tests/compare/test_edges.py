"""The corners of lining up, averaging and reading captures."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.compare.support import both_orders, record, saved, words
from tests.support.data import noise, write

CLIP = noise(16, 4, 6, 3)


@pytest.mark.parametrize("name", ["b.png", "b.mkv"])
def test_nine_bits_are_kept(cli, name):
    assert record(cli, "a.npy", "--stage expand").max() > 255
    record(cli, name, "--stage expand")
    cli(f"compare a.npy {name}")


def test_grey_pictures_and_rgbw_dumps(cli):
    frames = record(cli, "a.npy", "-p ideal", noise(4, 6, 1).repeat(3, axis=2))
    Image.fromarray(frames[0, ..., 0].astype("u1")).save("b.png")
    cli("compare a.npy b.png")
    record(cli, "a.npy", "-p rgbw").astype("u1").tofile("b.raw")
    assert "5x6x4, u8" in cli("compare a.npy b.raw").out


@pytest.mark.parametrize(("dtype", "name"), [("u1", "u8"), ("<u2", "u16le")])
def test_the_length_tells_the_type_of_a_black_dump(cli, dtype, name):
    record(cli, "a.npy", "", 0 * CLIP[0]).astype(dtype).tofile("b.raw")
    assert f"{name} samples" in cli("compare a.npy b.raw").out


def test_a_dump_beside_bare_bytes_or_another_dump(cli):
    frames = record(cli, "a.npy", "-p ideal", CLIP).astype("u1")
    cli("compare", saved(frames, "bare.npy"), write("a.hex", words(frames, "{:02x}{:02x}{:02x}")))
    write("two.mem", words(frames & 3, "{:06b} {:06b} {:06b}"))
    cli("compare --size 6x4 two.mem", write("two.hex", words(frames & 3, "{:x} {:x} {:x}")))
    write("wide.hex", words(frames, "{:03x}{:03x}{:03x}").replace("0", "1", 1))
    assert "no 8-bit code" in cli("compare a.npy wide.hex --tolerance 999", status=1).out


@pytest.mark.parametrize(
    ("a", "b", "phase", "uncompared"),
    [
        (slice(0, 12), slice(0, 11), 0, (1, 0)),
        (slice(0, 8), slice(4, 12), 4, (4, 4)),
        (slice(0, 16), slice(2, 10), 2, (8, 0)),
        (slice(0, 12), slice(2, 14), 2, (2, 2)),
    ],
)
def test_bare_clips_line_up_on_half_of_the_shorter(a, b, phase, uncompared):
    result = both_orders(saved(CLIP[a], "a.npy"), saved(CLIP[b], "b.npy"), find_phase=True)[0]
    assert (result.equal, result.phase, result.uncompared) == (True, phase, uncompared)


def test_too_little_overlap_is_a_difference():
    a, b = saved(CLIP[:8], "a.npy"), saved(CLIP[5:13], "b.npy")
    assert not both_orders(a, b, find_phase=True)[0].equal


def test_a_bare_cycle_need_not_look_like_dither():
    cycle = CLIP[:4]
    longer = np.tile(cycle, (4, 1, 1, 1))[1:14]
    result = both_orders(saved(cycle, "a.npy"), saved(longer, "b.npy"), find_phase=True)[0]
    assert (result.equal, result.phase, result.uncompared) == (True, 1, (0, 0))
    longer[12, 0, 0, 0] ^= 1
    assert not both_orders("a.npy", saved(longer, "b.npy"), find_phase=True)[0].equal


def test_one_stray_frame_of_a_bare_still_is_a_wrong_one(cli):
    frames = record(cli, "x.npy")
    for other in (np.concatenate([frames, frames[:1]]), np.roll(frames, -1, axis=0)):
        assert both_orders(saved(frames, "a.npy"), saved(other, "b.npy"), find_phase=True)[0].equal
        other[-1, 0, 0, 0] ^= 1
        assert not both_orders("a.npy", saved(other, "b.npy"), find_phase=True)[0].equal


def test_part_of_a_bare_cycle_and_a_noisy_one(cli):
    frames = np.tile(record(cli, "x.npy"), (3, 1, 1, 1))
    result = both_orders(saved(frames[2:5], "a.npy"), saved(frames, "b.npy"), find_phase=True)[0]
    assert (result.equal, result.uncompared) == (True, (0, 15))
    noisy = frames + noise(*frames.shape, top=10) // 10
    saved(frames[:8], "a.npy"), saved(noisy, "b.npy")
    result = both_orders("a.npy", "b.npy", find_phase=True, tolerance=1)[0]
    assert (result.equal, result.uncompared) == (True, (0, 0))


def test_the_manifests_offset_wins_among_equals(cli):
    held = CLIP[:1].repeat(12, axis=0)
    for source, phase in ((held, 3), (0 * CLIP[0], 3)):
        record(cli, "a.npy", "--frames 8", source)
        record(cli, "b.npy", "--frames 8 --start-frame 3", source)
        assert both_orders("a.npy", "b.npy", find_phase=True)[0].phase == phase


@pytest.mark.parametrize(
    ("a", "b", "sentence"),
    [
        (
            range(12),
            [0, 1, 2, 3, 3, 3, *range(4, 14)],
            "frame 4 of b.npy is a repeated frame, the first of 2",
        ),
        ([0, 1, 2, 3, 3, *range(4, 9)], range(12), "frame 4 of a.npy is a repeated frame"),
        ([0, 1, 2, *range(5, 12)], range(12), "a.npy dropped 2 frames before its frame 3"),
        ([0, 0, *range(1, 11)], range(12), "frame 1 of a.npy is a repeated frame"),
        (range(12), [*range(10), 11, 12], "b.npy dropped 1 frame before its frame 10"),
    ],
    ids=range(5),
)
def test_either_bare_clip_may_be_the_one_that_slips(a, b, sentence):
    result = both_orders(saved(CLIP[list(a)], "a.npy"), saved(CLIP[list(b)], "b.npy"))[0]
    assert list(map(str, result.slips)) == [sentence]
    assert any("pixels differ, in" in line for line in result.details())


def test_every_stage_gives_the_same_average(cli):
    """With polarity, a start in mid-cycle, and a monitor that only the manifest knows."""
    more, errors = "-p frc --set panel.vcom_offset=0.01 --host gamma=1.8 --host bits=10", []
    for stage in ("light", "drive", "screen"):
        for name, grey, start in (("a", 102, 0), ("b", 122, 3)):
            picture = np.full((4, 2, 3), grey, "u1")
            record(cli, f"{name}.npy", f"{more} --stage {stage} --start-frame {start}", picture)
        out = cli("compare a.npy b.npy --average --json r.json", status=1).out
        assert "in 1 of 1 cycle" in out and "dE2000: mean" in out and "after its last" not in out
        errors.append(json.loads(Path("r.json").read_text())["mean_error"])
    assert errors[1:] == [pytest.approx(errors[0], abs=1e-5), pytest.approx(errors[0], abs=0.03)]


def test_the_tolerance_of_an_average_is_1(cli):
    for name, grey in (("a", 100), ("near", 102), ("far", 104)):
        record(cli, f"{name}.npy", "-p ideal", np.full((1, 1, 3), grey, "u1"))
    cli("compare a.npy near.npy --average")
    cli("compare a.npy far.npy --average", status=1)
    cli("compare a.npy near.npy --average --tolerance 0.5", status=1)


def test_clips_are_averaged_over_a_cycle_of_both(cli):
    clip = CLIP[:2].repeat(8, axis=0)
    (
        record(cli, "a.npy", "-p frc", clip),
        record(cli, "b.npy", "-p frc --set frc.pattern=bayer", clip),
    )
    cli("compare a.npy b.npy --average --tolerance 1e-6")
    record(cli, "b.npy", "-p truncate", clip)
    assert "of 4 cycles" in cli("compare a.npy b.npy --average", status=1).out
    clip[:1] = 0
    record(cli, "b.npy", "-p frc", clip)
    assert "in 1 of 4 cycles" in cli("compare a.npy b.npy --average", status=1).out


def test_a_slip_is_named_through_noise_up_to_the_tolerance():
    noisy = CLIP[[0, 1, 2, *range(4, 13)]] ^ 1
    result = both_orders(saved(CLIP[:12], "a.npy"), saved(noisy, "b.npy"), tolerance=1)[0]
    assert list(map(str, result.slips)) == ["b.npy dropped 1 frame before its frame 3"]


def test_a_foreign_frame_in_a_cycle_is_an_extra_one(cli):
    frames = record(cli, "a.npy")
    saved(np.stack([*frames, *frames[:3], frames[0] // 2, *frames[3:]]), "b.npy")
    slips = both_orders("a.npy", "b.npy", find_phase=True)[0].slips
    assert list(map(str, slips)) == [f"frame {len(frames) + 3} of b.npy is an extra frame"]
