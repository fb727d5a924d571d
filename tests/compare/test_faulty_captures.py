"""No bad capture passes, in either order, and no good one fails for how it was saved."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from tests.compare.support import both_orders, record, saved, words
from tests.support.data import ffmpeg, noise, write


def changed(frames, kind, at, random):
    frames = frames.copy()
    if kind == "value":
        frames[(at, *random.integers(frames.shape[1:]))] ^= 1
    elif kind == "black":
        frames[at] = 0
    elif kind == "stuck":
        frames[at] = frames[at - 1]
    elif kind == "dropped":
        frames = np.delete(frames, at, axis=0)
    else:
        frames = np.insert(frames, at, frames[at], axis=0)
    return frames


@pytest.mark.parametrize("seed", range(14))
def test_any_one_change_is_found_in_both_orders(cli, seed):
    random = np.random.default_rng(seed)
    layout = ("b.npy", "b.raw", "b.hex", "b.txt", "b.mem", "b", "b.mkv")[seed % 7]
    profile, cycle = [("hi-frc", 8), ("frc", 4)][seed // 7 % 2]
    counts = random.integers(cycle + 1, 4 * cycle, 2)
    counts[0] = random.choice([cycle, counts[0]])
    starts = random.integers(0, 2 * cycle, 2)
    a, b = (
        record(cli, out, f"-p {profile} --frames {count} --start-frame {start}")
        for out, count, start in zip(("a.npy", "all.npy"), counts, starts, strict=True)
    )

    def results(frames_a, frames_b):
        return both_orders(saved(frames_a, "a.npy"), saved(frames_b, layout), find_phase=True)

    for has_manifest in (True, False):
        if not has_manifest:
            Path("a.npy.manifest.json").unlink()
        good = results(a, b)[0]
        assert (good.equal, good.uncompared) == (True, (0, 0))
        assert good.phase % cycle == (starts[1] - starts[0]) % cycle
        for kind in ("value", "black", "stuck", "dropped", "repeated"):
            # Dropping the first or last frame only makes a good capture shorter.
            margin = int(kind in ("dropped", "stuck"))
            at_a, at_b = (random.integers(margin, count - margin) for count in counts)
            assert not results(a, changed(b, kind, at_b, random))[0].equal, (kind, at_b)
            if not has_manifest or kind not in ("dropped", "repeated"):  # Else it is refused.
                assert not results(changed(a, kind, at_a, random), b)[0].equal, (kind, at_a)


@pytest.mark.parametrize("find_phase", [False, True])
@pytest.mark.parametrize("is_clip", [False, True])
@pytest.mark.parametrize("at", [1, 9, 24])
@pytest.mark.parametrize(
    ("kind", "sentence"),
    [
        ("dropped", "b.npy dropped 1 frame before its frame {0}"),
        ("repeated", "frame {1} of b.npy is a repeated frame"),
        ("stuck", "frame {0} of b.npy is a repeated frame"),
        ("black", "frame {0} of b.npy is black"),
    ],
)
def test_a_slip_is_named(cli, kind, sentence, at, is_clip, find_phase):
    frames = record(cli, "a.npy", "--frames 26", noise(26, 6, 10, 3) if is_clip else None)
    saved(changed(frames, kind, at, None), "b.npy")
    for result in both_orders("a.npy", "b.npy", find_phase=find_phase):
        assert list(map(str, result.slips)) == [sentence.format(at, at + 1)]
        assert result.verdict().startswith(f"DIFFERENT: {result.slips[0]}")


def test_no_tolerance_excuses_a_drop_and_noise_is_not_taken_for_one(cli):
    frames = np.tile(record(cli, "a.npy"), (4, 1, 1, 1))
    saved(np.delete(frames, [9, 10, 20], axis=0), "b.npy")
    cli("compare a.npy b.npy --find-phase --tolerance 1 --max-pixels 9999 --json r.json", status=1)
    assert json.loads(Path("r.json").read_text())["slips"] == [
        {"capture": "b.npy", "kind": "dropped", "frame": 9, "count": 2},
        {"capture": "b.npy", "kind": "dropped", "frame": 18, "count": 1},
    ]
    noisy = (frames + noise(*frames.shape, top=20) // 20).clip(0, 63)[3:]
    for result in both_orders("a.npy", saved(noisy, "b.npy"), find_phase=True, tolerance=1):
        assert result.equal and result.phase in (3, 5)


def test_a_foreign_frame_is_named_extra(cli):
    frames = np.tile(record(cli, "a.npy"), (2, 1, 1, 1))
    saved(np.insert(frames, 11, 7, axis=0), "b.npy")
    assert "frame 11 of b.npy is an extra" in cli("compare a.npy b.npy --find-phase", status=1).out


def test_frames_without_a_counterpart_are_counted(cli):
    clip = noise(12, 4, 4, 3)
    record(cli, "a.npy", "--frames 9", clip), record(cli, "b.npy", "--start-frame 2", clip)
    for has_manifests in (True, False):
        for path in () if has_manifests else list(Path().glob("*.manifest.json")):
            path.unlink()
        out = cli("compare a.npy b.npy --find-phase --json r.json --junit r.xml").out
        sentence = "2 frames of A and 3 frames of B could not be compared"
        assert out.splitlines()[0] == f"equal: 112 pixels in 7 frames agree exactly; {sentence}"
        result = json.loads(Path("r.json").read_text())
        assert (result["uncompared_frames"], result["uncompared"]) == (5, {"a": 2, "b": 3})
        assert ElementTree.parse("r.xml").find(".//skipped").text == sentence


def test_a_clip_does_not_wrap_around_as_a_still_does(cli):
    record(cli, "a.npy", "--frames 8", clip := noise(8, 4, 4, 3).repeat(2, axis=0))
    saved(record(cli, "b.npy", "", clip), "bare.npy")
    for other in ("b.npy", "bare.npy"):
        result = both_orders("a.npy", other, find_phase=True)[0]
        assert (result.equal, result.phase, result.uncompared) == (True, 0, (0, 8))
    assert both_orders(saved(np.load("a.npy"), "x.npy"), "bare.npy", find_phase=True)[0].equal


def test_frames_that_a_short_golden_lacks_are_held_to_their_own_cycle(cli):
    record(cli, "a.npy", "--frames 3")
    frames = record(cli, "all.npy", "--frames 20")
    result = both_orders("a.npy", saved(frames, "b.npy"), find_phase=True)[0]
    assert (result.equal, result.uncompared) == (True, (0, 11))
    frames[13, 0, 0, 0] ^= 1
    out = cli("compare --find-phase a.npy", saved(frames, "b.npy"), status=1).out
    assert "frame 13 of b.npy differs from its frame 5" in out


def test_the_phase_shows_in_a_single_dithered_pixel_and_in_a_long_cycle(cli):
    picture = np.zeros((300, 300, 3), np.uint8)
    picture[7, 9] = 130
    frames = record(cli, "a.npy", "", picture)
    assert both_orders("a.npy", saved(np.roll(frames, 3, 0), "b.npy"), find_phase=True)[0].equal
    np.save("table.npy", noise(300, 4, 1, 4, 4, top=1))
    frames = record(cli, "a.npy", "-p frc --set frc.file=table.npy")
    result = both_orders("a.npy", saved(np.roll(frames, -280, 0), "b.npy"), find_phase=True)[0]
    assert (result.equal, result.phase) == (True, 280)


@pytest.mark.parametrize("more", ["", "--average", "--find-phase", "--tolerance 999"])
@pytest.mark.parametrize(("value", "dtype"), [(64, "u1"), (255, "u2"), (-1, "i2"), (63.5, "f8")])
def test_codes_beyond_the_depth_never_pass(cli, more, value, dtype):
    frames = record(cli, "a.npy", "", np.full((2, 2, 3), 255, "u1")).astype(dtype)
    frames[7, 1, 0, 2] = value
    saved(frames, "b.npy")
    for names in ("a.npy b.npy", "b.npy a.npy"):
        out = cli(f"compare {names} {more} --max-pixels 99", status=1).out
        assert f"b.npy holds {value}, which is no 6-bit code, in frame 7 at row 1, column 0" in out


def test_the_depth_may_come_from_a_profile_or_from_the_packing(cli):
    saved(np.full((8, 2, 2, 3), 64, "u2"), "a.npy")
    assert "no 6-bit code" in cli("compare a.npy a.npy --average -p hi-frc", status=1).out
    write("a.hex", "fffff\n")
    assert "no 6-bit code" in cli("compare a.hex a.hex --size 1x1 --dump-packed 6", status=1).out


def test_an_average_covers_the_frames_after_the_last_whole_cycle(cli):
    record(cli, "a.npy")
    frames = record(cli, "all.npy", "--frames 11")
    cli("compare a.npy --average --tolerance 1e-9", saved(frames, "b.npy"))
    frames[10] = 0
    cli("compare a.npy --average", saved(frames, "b.npy"), status=1)


def test_averages_of_clips_must_be_equally_long(cli):
    clip = noise(16, 4, 4, 3)
    record(cli, "a.npy", "", clip), record(cli, "b.npy", "--frames 8", clip)
    assert "A has 16 frames, B has 8" in cli("compare a.npy b.npy --average", status=1).out


@pytest.mark.parametrize(
    ("name", "form", "how"),
    [
        ("a.txt", "{:5d} {:5d} {:5d}", "a sample in each decimal word"),
        ("a.hex", "{:04d},{:04d},{:04d}", "a sample in each decimal word"),
        ("a.mem", "{:010b}\n{:010b}\n{:010b}", "a sample in each binary word"),
        ("a.bin", "// 0x0\n{:010b}{:010b}{:010b}", "a pixel in each binary word at 10 bits"),
        ("a.hex", "{:03x}{:03x}{:03x}", "a pixel in each hexadecimal word at 12 bits"),
        ("a.hex", "{:04x}_{:04x}_{:04x}", "a pixel in each hexadecimal word at 16 bits"),
        ("a.txt", "10'd{} 10'b{:b} 0x{:x}", "a sample in each hexadecimal word"),
    ],
)
def test_the_same_codes_in_any_radix_and_alignment(cli, name, form, how):
    clip = noise(3, 6, 10, 3)
    clip[0] = 0  # It reads the same in every layout.
    frames = record(cli, "a.npy", "-p srgb-mode --stage gamma", clip)
    assert how in cli("compare a.npy", write(name, words(frames, form))).out
    cli("compare", name, saved(frames, "bare.npy"))
    cli("compare --size 10x6", name, write("b.hex", words(frames, "{:x} {:x} {:x}")))
    frames[2, 5, 9, 1] ^= 1
    out = cli("compare a.npy", write(name, words(frames, form)), status=1).out
    assert "frame 2, row 5, column 9, channel G" in out


def test_a_raw_dump_that_begins_with_black(cli):
    clip = noise(3, 200, 200, 3)
    clip[0] = 0
    assert "u16be" in cli("compare a.npy", saved(record(cli, "a.npy", "", clip), "a.raw")).out


def test_a_flat_hex_dump_is_not_read_as_decimal_to_make_it_pass(cli):
    record(cli, "a.npy", "-p ideal", np.full((1, 2, 3), 16, "u1"))
    cli("compare a.npy", write("a.hex", "16\n" * 6), status=1)
    cli("compare a.npy a.hex --dump-radix decimal")
    assert "not binary" in cli("compare a.npy a.hex --dump-radix binary", status=2).err


@pytest.mark.parametrize("lost", ["b.mkv", "b.png"])
@pytest.mark.parametrize("kept", ["a.mkv", "a.npy"])
def test_light_that_has_lost_its_manifest(cli, kept, lost):
    for out in (kept, lost):
        record(cli, out, "--stage light")
    Path(f"{lost}.manifest.json").unlink()
    for line in (f"{kept} {lost}", f"{lost} {kept}", f"{lost} {kept} --average"):
        assert f"was read as light on the scale of {kept}" in cli(f"compare {line}").out
    Path(f"{kept}.manifest.json").unlink()
    cli(f"compare {kept} {lost}", status=2 if kept == "a.npy" else 0)


def test_rounded_light_is_excused_half_a_step_and_no_more(cli):
    record(cli, "a.mkv", "--stage light")
    step = json.loads(Path("a.mkv.manifest.json").read_text())["light_step"]
    codes = np.frombuffer(ffmpeg("-i a.mkv -f rawvideo -pix_fmt rgb48le -"), "<u2")
    frames = (codes * step).astype("f4").reshape(8, 6, 10, 3)
    for share, status in ((0.5, 0), (0.6, 1)):
        cli("compare a.mkv", saved(frames + share * step * (frames < 100), "b.npy"), status=status)


@pytest.mark.parametrize(
    "form",
    ["frame_{:03d}_16ms", "f{0}_{1}.5 ms", "1080p60_{}_v2", "{1}us_{0}", "t{1}ms", "{0}_{1}"],
)
def test_the_numbers_in_png_names(cli, form):
    frames = record(cli, "a.npy").astype("u1")
    Path("b").mkdir()
    names = [f"b/{form.format(index, 100 + index * 17)}.png" for index in range(8)]
    for name, frame in zip(names, frames, strict=True):
        Image.fromarray(frame).save(name)
    cli("compare a.npy b")
    Path(names[4]).unlink()
    if form != "t{1}ms":
        assert "numbered 4 is missing" in cli("compare a.npy b --find-phase", status=2).err


def test_every_frame_of_an_animated_png_and_of_an_alpha_channel_counts(cli):
    frames = record(cli, "a.npy", "--stage screen")
    record(cli, "b.apng", "--stage screen")
    cli("compare a.npy", Path("b.apng").rename("b.png"))
    with_alpha = np.pad(frames, [(0, 0)] * 3 + [(0, 1)], constant_values=255)
    cli("compare a.npy", saved(with_alpha, "b.npy"))
    with_alpha[5, 0, 0, 3] = 0
    out = cli("compare a.npy", saved(with_alpha, "b.npy"), status=1).out
    assert "frame 5 of b.npy is partly transparent" in out
