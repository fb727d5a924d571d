"""`inspect --source -o`: a clone predicts pictures that it has not seen."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from emulator import Emulator, load_profile
from tests.inspect.devices import Device, inspected, pattern, with_pointer
from tests.support.data import SAMPLES, ffmpeg, needs_samples, noise, snapshot, write

pytestmark = pytest.mark.filterwarnings("ignore:.*is not sound")

CODES = pattern("codes", (320, 288))
TEN_BITS = "-p ideal --set input.bits=10 --set panel.bits=10"
CLONING = "--source pattern:codes -o clone.toml"


def predicted(picture, frames):
    with Emulator("clone.toml") as panel:
        return np.array([panel.render(picture, frame, "drive") for frame in frames])


@pytest.mark.parametrize("seed", range(14))
def test_any_device_of_the_kind_is_predicted_to_the_bit(cli, seed):
    random = np.random.default_rng(seed)
    shape, bits = random.integers(1, (7, 9, 9)), random.integers(4, 9)
    scale = random.choice([1, 2 ** (8 - bits), 255 / (2**bits - 1), 2.7])
    device = Device(seed, *shape, bits, scale, patterns=random.choice([2, 4, 7, 30]))
    frames = device.show(CODES, np.delete(np.arange(2, 6 + 3 * shape[0]), 2 * shape[0]))
    found = inspected(cli, with_pointer(frames, frames.max()) if seed % 2 else frames, CLONING)
    assert found["clone"]["wrong_samples"] == 0 and "never shown  no code" in found["text"]
    other = noise(33, 47, 3, seed=seed)
    assert np.array_equal(predicted(other, range(13)), device.show(other, range(2, 15)))


def test_a_clone_of_our_own_panel_is_sound_and_has_its_depths(cli):
    cli("record pattern:codes --size 320x288 -p hi-frc --stage drive --frames 17 -o a.mkv")
    found = inspected(cli, None, f"{CLONING} --html p.html", "a.mkv")
    assert (found["match"], found["clone"]["output_bits"]) == ("hi-frc-checker", [6] * 3)
    assert load_profile("clone.toml").pipeline == ("tone", "frc")
    for name in ("hi-frc", "clone.toml"):
        assert cli(f"record pattern:still-life --size 90x70 -p {name} -o {name}.npy").err == ""
    cli("compare hi-frc.npy clone.toml.npy")


@pytest.mark.parametrize("source", ["in.npy", "in.png", "pattern:codes --input-bits 10"])
def test_the_input_depth_is_worked_out(cli, source):
    cli(f"record pattern:codes --size 256x256 {TEN_BITS} --stage input -o in.npy")
    codes = np.load("in.npy")[0]
    ffmpeg(
        "-f rawvideo -pix_fmt rgb48le -s 256x256 -i - in.png",
        data=np.round(codes / 1023 * 65535).astype("<u2").tobytes(),
    )
    device = Device(0, 4, 2, 2, 8, input_bits=10, patterns=4)
    found = inspected(cli, device.show(codes, range(9)), f"--source {source} -o clone.toml")
    assert (found["clone"]["input_bits"], found["clone"]["output_bits"]) == (10, [8] * 3)
    other = noise(9, 9, 3, top=1023)
    assert np.array_equal(predicted(other, range(4)), device.show(other, range(4)))


def test_codes_that_were_never_shown_are_named_and_guessed(cli):
    source = noise(64, 64, 3, top=199)
    source[(source >= 50) & (source < 60)] = 49
    np.save("source.npy", source)
    frames = [Emulator("frc", "cpu").render(source, frame, "drive") for frame in range(9)]
    found = inspected(cli, frames, "--source source.npy -o clone.toml")
    assert "codes 50-59, 200-255, which are guessed" in found["text"]
    assert found["clone"]["unseen_codes"]["G"] == [*range(50, 60), *range(200, 256)]
    other = noise(20, 20, 3, top=199, seed=1)
    assert np.array_equal(predicted(other, [1])[0], Emulator("frc").render(other, 1, "drive"))


def test_a_device_that_mixes_channels_is_not_claimed(cli):
    np.save("source.npy", source := noise(12, 12, 3).repeat(8, axis=0).repeat(8, axis=1))
    frames = np.array([Emulator("srgb-mode").render(source, f, "drive") for f in range(9)])
    found = inspected(cli, frames, "--source source.npy -o clone.toml")
    wrong = np.count_nonzero(predicted(source, range(9)) != frames)
    assert found["clone"]["wrong_samples"] == wrong > 0 and "not exact" in found["text"]


def test_what_cannot_be_cloned_is_refused(cli):
    frames = (CODES + noise(9, *CODES.shape, top=3).astype(int)) >> 2
    np.save("a.npy", frames)
    assert "no cycle or tile" in cli(f"inspect a.npy {CLONING}", status=2).err
    np.save("small.npy", CODES[:9])
    assert "pixel for pixel" in cli("inspect a.npy --source small.npy", status=2).err
    np.save("a.npy", [CODES])
    assert "not those of 5 bits" in cli(f"inspect a.npy {CLONING} --bits 5", status=2).err
    assert not Path("clone.toml").exists()


def test_a_clone_replaces_only_its_own_tables(cli):
    np.save("a.npy", Device(0, 2, 2, 2, scale=4).show(CODES, range(5)))
    np.save("b.npy", [CODES])
    write("clone-frc.txt", "mine")
    before = snapshot()
    assert "no earlier output" in cli(f"inspect a.npy {CLONING}", status=2).err
    assert snapshot() == before
    Path("clone-frc.txt").unlink()
    cli(f"inspect a.npy {CLONING}")
    cli(f"inspect b.npy {CLONING}")
    assert sorted(path.name for path in Path().glob("clone*")) == ["clone-tone.csv", "clone.toml"]


def test_ffmpegs_ordered_dither(cli):
    def through_ffmpeg(picture):
        planes = np.moveaxis(picture, 2, 0).astype("<u2")
        size = "{1}x{0}".format(*picture.shape)
        line = f"-f rawvideo -pix_fmt yuv444p10le -s {size} -i - -pix_fmt yuv444p -f rawvideo -"
        dithered = np.frombuffer(ffmpeg(line, data=planes.tobytes()), np.uint8)
        return np.moveaxis(dithered.reshape(planes.shape), 0, 2)

    cli(f"record pattern:codes --size 384x384 {TEN_BITS} --stage input -o in.npy")
    found = inspected(cli, [through_ffmpeg(np.load("in.npy")[0])], "--source in.npy -o clone.toml")
    assert (found["temporal"], found["spatial"], found["clone"]["wrong_samples"]) == (
        False,
        True,
        0,
    )
    other = noise(40, 48, 3, top=1023)
    assert np.array_equal(predicted(other, [0])[0], through_ffmpeg(other))


@needs_samples
def test_the_playstation(cli):
    vram, source, mask = (
        np.asarray(Image.open(SAMPLES / f"dither/ps1-{name}.png"))
        for name in ("vram", "input", "mask")
    )
    inside = mask[..., np.newaxis] > 0
    np.save("source.npy", source * inside)
    found = inspected(cli, [vram[240:480, :320] * inside], "--source source.npy -o clone.toml")
    assert (found["tile"], found["match"], found["clone"]["wrong_samples"]) == ([4, 4], None, 0)
    assert found["clone"]["output_bits"] == [5] * 3
    assert inspected(cli, None)["tile"] == [4, 4]
