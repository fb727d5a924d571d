"""Ways of looking at a panel: from a distance, through its apertures, and in pursuit."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from emulator import Emulator, load_profile
from tests.support.data import encode, flat, noise, write

PAIRED = [
    ("rgbw", {}),
    ("rgbw", {"panel.w_gain": 1.6}),
    ("rgbw-linear", {"panel.w_gain": 0.6, "panel.gamma": [2, 2.2, 2.5, 1.9]}),
    ("rgbw-lcd", {}),
    ("rgbw-lcd", {"rgbw.gain": 2}),
]


def distant(name, keys, image):
    with Emulator(load_profile(name, keys)) as panel:
        return panel.render(image, subpixels="off").astype(int)


@pytest.mark.parametrize(("name", "keys"), [*PAIRED, ("rgbw-average", {}), ("woled", {})])
def test_from_a_distance_flat_colours_are_flat_and_white_is_white(name, keys):
    colours = np.vstack([noise(300, 3), [[255] * 3]])
    shown = distant(name, keys, colours[:, np.newaxis].repeat(2, axis=0).repeat(6, axis=1))
    assert not np.ptp(shown.reshape(-1, 12, 3), axis=1).any()
    assert shown[-1, 0].mean() == pytest.approx(255, abs=0.01 if "panel.gamma" not in keys else 5)


@pytest.mark.parametrize("column", [2, 3])
@pytest.mark.parametrize(("name", "keys"), [PAIRED[0], ("rgbw-linear", {}), *PAIRED[3:]])
def test_from_a_distance_a_line_is_one_pixel_wide(name, keys, column):
    image = flat(0, 2, 6)
    image[:, column] = 255
    shown = distant(name, keys, image)
    assert shown[:, column].min() > 250
    assert (np.delete(shown, column, axis=1) == distant(name, keys, 0 * image)[0, 0]).all()


def test_from_a_distance_no_light_is_made_or_lost():
    image = noise(8, 40, 3, top=200)
    with Emulator("rgbw-lcd", host={"nits": 600, "bits": 10, "gamma": 1}) as panel:
        shown = panel.render(image, subpixels="off") / 1023 @ [0.2126, 0.7152, 0.0722] * 600
        light = panel.render(image, stage="light")[..., 1]
    assert shown.reshape(8, 20, 2).mean(axis=2) == pytest.approx(light, abs=0.3)


def test_rgbw_shows_the_same_picture_but_for_full_colours():
    pale = (60 + noise(9, 1, 3, top=140)).repeat(4, axis=1)
    assert np.abs(distant("rgbw-lcd", {}, pale) - distant("ideal", {}, pale)).max() <= 1
    assert distant("rgbw-lcd", {}, flat([255, 0, 0]))[0, 0, 0] == round(255 / 1.5 ** (1 / 2.2))


def test_only_what_outshines_white_is_said_to_clip(cli):
    line = "record pattern:white --size 4x2 --subpixels off -o a.npy -p"
    assert "highlights clip" in cli(line, "rgbw").err
    assert cli(line, "rgbw-lcd").err == ""


def zoomed(cli, more, zoom=48, colour="255,255,255"):
    cli(f"record pattern:flat:{colour} --size 2x2 --zoom {zoom} -o z.npy {more}")
    return np.load("z.npy")[0]


def centre(cell):
    y, x = (np.indices(cell.shape) + 0.5) / len(cell) - 0.5
    light = (cell / 255) ** 2.2
    return [np.average(x, weights=light), np.average(y, weights=light)]


@pytest.mark.parametrize(
    ("profile", "centres"),
    [
        (
            "woled",
            {
                "255,0,0": (-3 / 8, 0),
                "99,99,99": (-1 / 8, 0),
                "0,0,255": (1 / 8, 0),
                "0,255,0": (3 / 8, 0),
            },
        ),
        (
            "qd-oled",
            {"255,0,0": (-1 / 4, 1 / 4), "0,255,0": (0, -1 / 4), "0,0,255": (1 / 4, 1 / 4)},
        ),
        (
            "ideal --set panel.subpixels=rgb-vertical",
            {"255,0,0": (0, -1 / 3), "0,0,255": (0, 1 / 3)},
        ),
    ],
)
def test_where_the_subpixels_lie(cli, profile, centres):
    for colour, wanted in centres.items():
        cell = zoomed(cli, f"--view signal -p {profile}", colour=colour)[:48, :48].max(axis=2)
        assert centre(cell) == pytest.approx(wanted, abs=0.004)


def test_subpixels_on_and_off(cli):
    assert (zoomed(cli, "-p ideal --subpixels off") == 255).all()
    assert (zoomed(cli, "-p ideal", 3) == 255).all()
    assert np.array_equal(zoomed(cli, "-p ideal --subpixels on", 3)[1, :3], 255 * np.eye(3))
    rows = zoomed(cli, "-p rgbw-lcd --view signal", 8)[[0, 8], ::4] > 0
    assert rows.sum(axis=2).tolist() == [[1, 1, 1, 3], [3, 1, 1, 1]] and rows[1, 1, 0]


def test_exposure_multiplies_the_light(cli):
    cli("record pattern:flat:100 --size 2x2 -p ideal --host gamma=1 --exposure 4 -o a.npy")
    assert np.load("a.npy").max() == round(255 * 4 * (0.001 + 0.999 * (100 / 255) ** 2.2))


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P"])
def test_a_picture_of_apertures_is_drawn_as_it_is(cli, mode):
    shape = np.zeros((8, 8, 3), np.uint8)
    shape[:3, :5, 0], shape[4:, 1:4, 1], shape[1:7, 6:, 2], shape[0, 0, 0] = 255, 255, 255, 102
    Path("sub").mkdir()
    Image.fromarray(shape).convert(mode).save("sub/Pixel.PNG")
    write("sub/p.toml", 'extends = "ideal"\n[panel]\nsubpixels = ".\\Pixel.PNG"')
    for backend in ("gpu", "cpu"):
        shown = zoomed(cli, f"-p sub/p.toml --backend {backend}", 16)
        assert np.array_equal(shown[16:, 16:], shape.repeat(2, axis=0).repeat(2, axis=1))
    assert (
        "its input"
        in cli(
            "record pattern:white -p sub/p.toml -o sub/Pixel.PNG --size 2x2 --frames 1", status=2
        ).err
    )


def test_w_is_a_pictures_alpha(cli):
    shape = np.zeros((4, 4, 4), np.uint8)
    shape[0, 0, 0] = shape[0, 1, 1] = shape[0, 2, 2] = shape[2:, 1:3, 3] = 200
    Image.fromarray(shape).save("w.png")
    shown = zoomed(cli, "-p woled --set panel.subpixels=w.png --view signal", 4)[:4, :4]
    assert np.array_equal(shown.min(axis=2), shape[..., 3] // 200 * 255) and shown[0, 1, 1] > 200
    Image.fromarray(shape[..., :3]).save("rgb.png")
    Image.fromarray(shape[..., :3] * np.uint8([1, 0, 1])).save("rb.png")
    Image.new("RGB", (4097, 1)).save("wide.png")
    write("cut.png", Path("w.png").read_bytes()[:45])
    write("text.png", "R G B")
    for name, words in (
        ("rgb", "as its alpha"),
        ("rb", "no aperture for G"),
        ("wide", "limit"),
        ("cut", "damaged"),
        ("text", "not a PNG"),
        ("none", "cannot read"),
    ):
        assert words in cli(f"profiles woled --set panel.subpixels={name}.png", status=2).err


def pursued_by_steps(frames, speed, rise_ms, fall_ms):
    """The last frame's light, by small steps of time and with no taps."""
    x, state, steps = np.arange(frames.shape[1]), frames[0].copy(), 2000
    for number, target in enumerate(frames):
        total = 0
        keep = np.exp(
            -np.log(9) * 1000 / 60 / steps / 2 / np.where(target > state, rise_ms, fall_ms)
        )
        for step in range(steps):
            state = target + (state - target) * keep
            eye = speed * (number + (step + 0.5) / steps - 0.5)
            total += np.interp(x + eye, x, state, period=len(x)) / steps
            state = target + (state - target) * keep
    return total


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
@pytest.mark.parametrize("speed", [5, -2.5])
def test_pursuit_is_the_light_along_the_eyes_path(backend, speed):
    rows = np.array([np.roll(noise(37), int(speed * n)) for n in range(4)])
    keys = {"panel.gamma": 1, "panel.contrast": 1e12, "panel.rise_ms": 20, "panel.fall_ms": 7}
    wanted = pursued_by_steps(rows / 255, speed, 20, 7)
    with Emulator(load_profile("ideal", keys), backend, host={"gamma": 1, "bits": 10}) as panel:
        for images, along in (
            (rows[:, None, :, None], (speed, 0)),
            (rows[:, :, None, None], (0, speed)),
        ):
            shown = list(panel.play(images, view="pursuit", speed=along))[-1]
            assert shown[..., 1].ravel() / 1023 == pytest.approx(wanted, abs=1e-3)


def test_a_still_capture_shows_blur_and_overdrives_halo(cli):
    def band(more):
        line = (
            "record pattern:moving-edge:40 --size 160x4 --view pursuit --start-frame 9 --frames 1"
        )
        assert "--speed 8,0" in cli(f"{line} -o a.npy {more}").err
        return np.load("a.npy")[0, 1, :, 1].astype(int)

    def blurred(row):
        return np.count_nonzero((row > row[0] + 3) & (row < row[85] - 3))

    slow = "--set panel.rise_ms=25 --set panel.fall_ms=25"
    held, smeared = band("-p ideal"), band(f"-p va {slow}")
    assert 14 <= blurred(held) <= 16 < 25 < blurred(smeared) and smeared.max() <= 192
    driven = band(f"-p overdrive {slow} --set overdrive.strength=3")
    assert driven.max() > 202


def test_the_speed_of_a_pan_is_measured_in_panel_frames(cli):
    scene = np.asarray(
        Image.fromarray(noise(40, 60, 3)).resize((240, 160), Image.Resampling.BICUBIC)
    )
    clip = np.array([scene[2 * n : 2 * n + 96, 70 - 7 * n : 198 - 7 * n] for n in range(10)])
    clip[:, :20] = scene[:20, :128]  # A caption that stands still.
    encode(clip, "rgb24", "-r 30 -i - -pix_fmt yuv420p", "pan.mp4")
    assert "--speed 3.5,-1." in cli("record pan.mp4 --view pursuit -o a.npy").err
    assert json.loads(Path("a.npy.manifest.json").read_text())["speed"] == [3.5, -1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("pattern:ramp --view pursuit", "needs a source that moves"),
        ("noise.npy --view pursuit", "cannot be told"),
        ("frozen.npy --view pursuit", "cannot be told"),
        ("noise.npy --view pursuit --speed fast", "must be X or X,Y"),
        ("noise.npy --view pursuit --speed 200", "limit of 128"),
        ("noise.npy --speed 2", "applies to --view pursuit"),
        ("noise.npy --exposure 0", "must be from"),
        ("noise.npy --exposure nan", "must be a number"),
        ("noise.npy --exposure 2 --view signal", "views of light"),
        ("noise.npy --stage drive --subpixels off", "--subpixels applies to --stage screen"),
        ("noise.npy --stage drive --versus frc", "--versus applies to --stage screen"),
        ("noise.npy --versus-mode difference", "needs a --versus"),
    ],
)
def test_refusals(cli, line, words):
    np.save("noise.npy", noise(8, 64, 64, 3))
    np.save("frozen.npy", noise(1, 64, 64, 3).repeat(8, axis=0))
    assert words in cli(f"record {line} -o a.npy", status=2).err


@pytest.mark.parametrize("source", ["pattern:still-life", "pattern:moving-edge --start-frame 1"])
def test_recording_a_against_b(cli, source):
    def recorded(more):
        cli(f"record {source} --size 101x9 -o out.npy {more}")
        return np.load("out.npy").astype(int)

    both = "-p tn --versus full --versus-set frc.pattern=round"
    split = recorded(both)
    a = recorded(f"-p tn --frames {len(split)}")
    b = recorded(f"-p full --set frc.pattern=round --frames {len(split)}")[:, :, :101]
    assert np.array_equal(split, np.concatenate([a[:, :, :50], b[:, :, 50:]], axis=2))
    assert np.array_equal(recorded(f"{both} --versus-mode side-by-side"), np.concatenate([a, b], 2))
    difference = recorded(f"{both} --versus-mode difference --gain 3")
    assert np.array_equal(difference, np.minimum(3 * np.abs(a - b), 255))
    manifest = json.loads(Path("out.npy.manifest.json").read_text())
    assert (manifest["format"], manifest["gain"], manifest["versus"]["profile_name"]) == (
        2,
        3,
        "full",
    )


def test_a_line_that_the_drive_has_lost_is_lost_on_the_screen_too():
    keys, images = {"rgbw.method": "average", "rgbw.gain": 1}, [flat(0, 2, 8), flat(0, 2, 8)]
    images[0][:, 2] = images[1][:, 3] = 255
    assert np.array_equal(*(distant("rgbw-lcd", keys, each) for each in images))


@pytest.mark.parametrize("columns", [[0, 6], [1, 7]])
def test_lines_at_the_pictures_edges_stay_on_their_pixels(columns):
    image = flat(0, 2, 8)
    image[:, columns] = 255
    assert (distant("rgbw-lcd", {}, image)[..., 1] > 20).tolist() == (image[..., 1] > 0).tolist()
