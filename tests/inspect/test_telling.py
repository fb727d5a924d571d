"""What `inspect` says of a capture alone."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from emulator import Emulator, load_profile, read_capture
from emulator._stages.frc.patterns import patterns_for
from tests.inspect.devices import PLAYSTATION, Device, inspected, pattern, with_pointer
from tests.support.data import SAMPLES, encode, flat, needs_samples, noise, write

RAMPS = pattern("color-ramps", (700, 70))
SCENE = pattern("still-life", (160, 120))


def recorded(picture, frames, name="frc", **keys):
    profile = load_profile(name, {key.replace("_", "."): value for key, value in keys.items()})
    with Emulator(profile, "cpu") as panel:
        cycle = [panel.render(picture, frame, "drive") for frame in range(panel.cycle)]
    return np.array(cycle)[np.array(frames) % len(cycle)]


def essentials(found):
    return found["temporal"], found["period"], found["tile"], found["match"]


@pytest.mark.parametrize(
    ("name", "bits"),
    [
        (name, d)
        for d in (2, 3)
        for name in patterns_for(d)
        if name not in ("truncate", "round", "bayer-static")
    ]
    + [("bayer", 1), ("bayer", 5)],
)
def test_every_temporal_pattern_is_named_at_any_phase_and_place(cli, name, bits):
    frames = recorded(
        noise(75, 80, 3), range(3, 5 + 2 * 2**bits), frc_pattern=name, panel_bits=8 - bits
    )
    tile = {"block-2x2": [2, 2], "hi-frc-checker": [8, 8], "blue-noise": [64, 64]}.get(name, [4, 2])
    tile = [2 ** -(-bits // 2)] * 2 if name == "bayer" else tile
    found = inspected(cli, frames)
    assert essentials(found) == (True, 2**bits, tile, name) and found["phase"] == 3 % 2**bits
    assert (found["step"], found["channels"], found["slips"]) == (1, list("RGB"), [])
    assert inspected(cli, frames[:, 5:, 3:])["match"][:6] == name[:6]


@pytest.mark.parametrize(
    "shape", [(2, 2, 2), (3, 5, 3), (6, 1, 7), (12, 16, 8), (5, 1, 1), (1, 4, 6)]
)
def test_a_pattern_that_is_not_ours(cli, shape):
    picture = noise(4, 5, 3, seed=1).repeat(40, axis=0).repeat(40, axis=1)
    found = inspected(cli, Device(1, *shape, scale=4).show(picture, range(30)))
    assert essentials(found) == (shape[0] > 1, shape[0], list(shape[1:]), None)
    assert (found["step"], found["pattern"]) == (4, "fixed")


@pytest.mark.parametrize(
    "picture", [RAMPS, SCENE, flat(131, 32, 32)], ids=["ramps", "scene", "flat"]
)
def test_spatial_dither_and_none(cli, picture):
    found = inspected(cli, recorded(picture, range(3), frc_pattern="bayer-static", panel_bits=4))
    assert essentials(found) == (False, 1, [4, 4], "bayer-static") and found["spatial"]
    for name in ("truncate", "ideal"):
        found = inspected(cli, recorded(picture, range(3), name))
        assert essentials(found) == (False, 1, None, None) and found["spatial"] is False


def test_the_playstations_dither_is_not_bayers_and_error_diffusion_has_no_tile(cli):
    frames = recorded(RAMPS, range(2), frc_thresholds=PLAYSTATION, panel_bits=5)
    assert essentials(inspected(cli, frames)) == (False, 1, [4, 4], None)
    levels = Image.new("P", (1, 1))
    levels.putpalette(np.arange(0, 256, 8).repeat(3).tolist())
    grey = Image.fromarray(SCENE).convert("L").convert("RGB")
    found = inspected(cli, np.asarray(grey.quantize(palette=levels).convert("RGB")))
    assert (found["spatial"], found["pattern"], found["tile"], found["step"]) == (
        True,
        "random",
        None,
        8,
    )


@pytest.mark.parametrize("name", ["text", "checker", "zone-plate", "chart", "grille", "black"])
def test_a_busy_picture_is_no_dither(cli, name):
    assert inspected(cli, [pattern(name, (200, 120))] * 2)["spatial"] is False


def test_the_channels_and_the_share_of_pixels_that_move(cli):
    picture = flat(128, 64, 64)
    picture[:16, :, 2] = 130
    found = inspected(cli, recorded(picture, range(9)))
    assert (found["channels"], found["moving_share"], found["period"]) == (["B"], 0.25, 2)


@pytest.mark.parametrize(("levels", "draws"), [(63, 1), (63, 2), (1, 1)])
def test_random_dither(cli, levels, draws):
    chance = (
        np.random.default_rng(0).random((draws, 24, *SCENE.shape)).sum(axis=0) - (draws - 1) / 2
    )
    frames = np.floor(SCENE / 255 * levels + chance).clip(0, levels).astype(np.uint8) * (
        255 // levels
    )
    found = inspected(cli, np.insert(frames, 5, frames[4], axis=0))
    assert essentials(found) == (True, None, None, None) and found["pattern"] == "random"
    assert found["slips"] == [{"kind": "repeated", "frame": 5, "count": 1}]


def test_a_capture_shorter_than_its_cycle_has_a_tile_but_no_period(cli):
    found = inspected(cli, recorded(noise(64, 64, 3), range(9), frc_pattern="bayer", panel_bits=4))
    assert essentials(found) == (True, None, [4, 4], None)


@pytest.mark.parametrize("seed", range(12))
def test_slips_and_a_pointer_are_survived_and_reported(cli, seed):
    random = np.random.default_rng(seed)
    steps, wanted = np.ones(48, int), []
    for frame in sorted(3 + 6 * random.choice(7, 3, replace=False)):
        steps[frame] = step = random.choice([0, 2, 3])
        kind = "dropped" if step else "repeated"
        wanted.append({"kind": kind, "frame": frame, "count": max(1, step - 1)})
    frames = recorded(SCENE, seed + np.cumsum(steps), "hi-frc")
    if seed % 3 == 0:
        frames[47], wanted = 0, [*wanted, {"kind": "foreign", "frame": 47, "count": 1}]
    found = inspected(cli, with_pointer(frames) if seed % 2 else frames)
    assert essentials(found) == (True, 8, [8, 8], "hi-frc-checker")
    assert (found["slips"], found["pointer"]) == (wanted, seed % 2 == 1)


def test_a_cycle_whose_frames_come_twice(cli):
    frames = recorded(SCENE, np.arange(30) // 3)
    assert inspected(cli, frames)["period"] == 12
    frames = recorded(SCENE, [0, 1, 0, 2] * 3 + [0, 1, 2] + [0, 1, 0, 2] * 3)
    assert (found := inspected(cli, frames))["period"] == 4 and len(found["slips"]) == 1


@pytest.mark.parametrize("picture", [SCENE, flat(240, 64, 64)], ids=["scene", "flat"])
def test_a_pointer_alone_is_no_dither(cli, picture):
    found = inspected(cli, with_pointer(np.array([picture] * 30), 255))
    assert essentials(found) == (False, 1, None, None) and found["pointer"]


@pytest.mark.parametrize(
    "frames",
    [
        [np.roll(SCENE, n, axis=1) for n in range(30)],
        [np.roll(pattern("checker:8", (64, 64)), 2 * n, axis=1) for n in range(30)],
        [pattern("ramp", (1024, 32))[:, n : n + 600] for n in range(40)],
        [SCENE // 2 + n for n in range(30)],
        noise(20, 32, 32, 3),
    ],
    ids=["pan", "checker", "slow", "fade", "noise"],
)
def test_a_picture_that_moves(cli, frames):
    found = inspected(cli, frames)
    assert essentials(found) == (False, None, None, None) and found["picture_moves"]


@pytest.mark.parametrize(
    "codec",
    [
        "libx264 -crf 23 -g 10",
        "libx264 -crf 14",
        "libx264 -b:v 200k -g 1",
        "mpeg4 -q:v 4",
        "mpeg2video -b:v 300k",
        "libvpx-vp9 -b:v 100k -g 12",
    ],
)
@pytest.mark.parametrize("grain", [0, 6])
def test_a_codecs_noise_is_no_dither(cli, codec, grain):
    picture = (SCENE * 0.9 + noise(*SCENE.shape, top=grain)).astype(np.uint8)
    encode(np.array([picture] * 40), "rgb24", f"-i - -pix_fmt yuv420p -c:v {codec}", "a.mkv")
    # Saved as an array, the frames alone must show it.
    for found in (inspected(cli, None, name="a.mkv"), inspected(cli, read_capture("a.mkv"))):
        assert (found["temporal"], found["match"], found["picture_moves"]) == (False, None, False)
        assert found["lossy"] or found["period"] == 1


def test_every_kind_of_capture(cli):
    frames = recorded(SCENE[40:72, 40:88], range(9)).astype(np.uint8)
    encode(frames, "rgb24", "-i - -c:v ffv1 -pix_fmt bgra", "a.mkv")
    encode(frames, "rgb24", "-i -", "f%d.png")
    write("a.hex", "\n".join(f"{r:02x}{g:02x}{b:02x}" for r, g, b in frames.reshape(-1, 3)))
    write("a.raw", frames.tobytes())
    np.save("a.npy", frames.astype(float))
    for name in ("a.mkv", ".", "a.npy", "a.hex --size 48x32", "a.raw --size 48x32 --dump-type u8"):
        assert essentials(inspected(cli, None, name=name)) == (True, 4, [4, 2], "block-4x2")
    np.save("a.npy", frames / 63)
    assert "whole numbers" in cli("inspect a.npy", status=2).err
    assert "needs --source" in cli("inspect a.mkv -o clone.toml", status=2).err
    assert "its input" in cli("inspect a.mkv --json a.mkv", status=2).err


@pytest.mark.parametrize("shape", [(1, 1, 1, 3), (2, 1, 2, 3), (5, 3, 1, 4), (3, 2, 9, 3)])
@pytest.mark.parametrize("top", [0, 1, 255])
def test_tiny_captures(cli, shape, top):
    np.save("source.npy", noise(*shape[1:3], 3))
    more = "--source source.npy" if shape[3] == 3 else ""
    assert inspected(cli, noise(*shape, top=top), f"--html p.html {more}")["frames"] == shape[0]


def test_the_page(cli):
    inspected(cli, with_pointer(recorded(SCENE, range(20))), "--html p.html", "a&b.npy")
    page = Path("p.html").read_text("utf-8")
    assert "a&amp;b" in page and page.count('alt="A tile"') == 3 * 4 and "amplified" in page
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}


@needs_samples
@pytest.mark.parametrize("name", ["astronaut.png", "coffee.png", "rocket_sky.jpg"])
def test_photographs(cli, name):
    photo = np.asarray(Image.open(SAMPLES / "photo" / name).convert("RGB"))
    for bits, side in ((6, 2), (4, 4)):
        frames = recorded(photo, [0], frc_pattern="bayer-static", panel_bits=bits)
        assert essentials(inspected(cli, frames)) == (False, 1, [side, side], "bayer-static")
    assert not inspected(cli, [photo])["spatial"] and not inspected(cli, [photo >> 2])["spatial"]
