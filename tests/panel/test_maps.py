"""An uneven panel: the light against the formula, pixel by pixel, and the files that hold maps."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, InputError, load_profile, read_capture
from emulator._base import limits
from emulator._base.picture import Picture
from emulator._formats.tables.panel_map import read_map
from emulator._profile.compiled import load_compiled
from emulator._profile.host import Host
from emulator._verify.parity import Parity, pursuit_check, stage_checks
from tests.support.buffers import BACKENDS, shader
from tests.support.data import flat, noise, write

GRID = [[0.9, 1.0, 0.95], [1.0, 1.05, 0.85], [0.8, 0.9, 1.0]]


def value_at(cells, x, y, width, height):
    """Each cell counts by a tent around its centre."""
    rows, columns = cells.shape[:2]
    u = min(max((x + 0.5) / width, 0.5 / columns), 1 - 0.5 / columns) * columns
    v = min(max((y + 0.5) / height, 0.5 / rows), 1 - 0.5 / rows) * rows
    return sum(
        cells[j, i] * max(0, 1 - abs(i + 0.5 - u)) * max(0, 1 - abs(j + 0.5 - v))
        for j in range(rows)
        for i in range(columns)
    )


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("offsets", "gains", "size"),
    [((3, 3), (2, 5, 3), (13, 7)), ((9, 11, 3), (1, 1), (4, 3)), ((5, 6), (5, 6, 1), (6, 5))],
)
def test_the_light_follows_the_formula(backend, offsets, gains, size):
    random = np.random.default_rng(1)
    offset, gain = random.uniform(-0.3, 0.3, offsets), random.uniform(0, 2, gains)
    keys = {"panel.offset_map": offset, "panel.gain_map": gain, "panel.contrast": 20}
    image, primaries = noise(*size[::-1], 3), load_compiled("ideal").light.primaries
    wanted = np.empty(image.shape)
    for y, x in np.ndindex(image.shape[:2]):
        drive = np.clip(image[y, x] / 255 + value_at(offset, x, y, *size), 0, 1)
        wanted[y, x] = (0.05 + 0.95 * drive**2.2) * value_at(gain, x, y, *size) @ primaries
    with Emulator(load_profile("ideal", keys), backend) as emulator:
        assert emulator.render(image, 0, "light") == pytest.approx(wanted, abs=2e-3)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_map_of_the_panels_size_gives_each_pixel_its_own_cell(backend):
    """It is larger than a row of the table's texture, and than a band of the reference."""
    gain = np.random.default_rng(2).uniform(0.5, 1, (70, 1001))
    with Emulator(load_profile("ideal", {"panel.gain_map": gain}), backend) as emulator:
        light = emulator.render(np.full((70, 1001, 3), 255, np.uint8), 0, "light")
    assert light[..., 1] == pytest.approx(250 * gain, rel=1e-5)


def test_a_map_spans_the_pixels_of_a_paired_panel():
    profile, white = load_profile("rgbw", {"panel.gain_map": np.array([[1, 0.5]])}), flat(255)
    light = Emulator(profile, "cpu").render(white[:, :3], 0, "light")[0, :, 1]
    assert light / light[0] == pytest.approx([1, 0.5])


def test_the_panel_with_the_most_textures_keeps_to_sixteen_samplers(gpu, monkeypatch):
    random, draw, counts = np.random.default_rng(3), gpu.draw, []
    stages = {
        "zones": {"type": "statistics"},
        "own": {"glsl": shader("own", "return input_at(cell + 1) + frame;"), "radius": 1},
    }
    panel = {"bits": 10, "rise_ms": 9, "row_coupling": 1, "backlight": "zones", "duty": 0.4}
    panel |= {"offset_map": random.uniform(-0.1, 0.1, (2, 3, 4)), "curve_file": np.arange(4) ** 2}
    panel |= {"gain_map": random.uniform(0.5, 1, (3, 2, 4)), "backlight_bits": 10}
    keys = {"input": {"bits": 10}, "rgbw": {"pixels": 1}, "frc": {}, "panel": panel, **stages}
    keys |= {"pipeline": ["rgbw", "gamma", "frc", "zones", "own"], "gamma": {"bits": 12}}
    keys["frc"]["pattern"] = "bayer"
    keys["own"]["period"] = 2

    def counting(name, constants, target, inputs):
        counts.append(sum(type(each).__name__ == "Texture" for each in inputs.values()))
        draw(name, constants, target, inputs)

    monkeypatch.setattr(gpu, "draw", counting)
    compiled = load_compiled(load_profile(keys))
    checks = [*stage_checks(compiled, Host()), pursuit_check(Host())]
    with Parity(compiled, gpu, allow_unchecked=True) as parity:
        assert parity.still(Picture(noise(6, 9, 3), 255), "noise", checks, range(2)) is None
    assert max(counts) == limits.STAGE_SAMPLERS


def test_light_above_white_is_stored_whole_and_warned_of(cli):
    np.save("gain.npy", [[1.5]])
    record = "record pattern:flat:255 --size 4x2 -p ideal --set panel.gain_map=gain.npy"
    cli(f"{record} --stage light -o light.mkv")
    assert next(iter(read_capture("light.mkv")))[..., 1] == pytest.approx(375, abs=0.01)
    assert "50.0% beyond the monitor's range" in cli(f"{record} -o screen.npy").err


def test_a_manifest_identifies_the_maps_but_cannot_give_their_light(cli):
    def recorded(gains):
        np.save("gain.npy", gains)
        cli("record pattern:flat:99 --size 8x6 -p a.toml --stage drive -o drive.npy")
        return json.loads(next(Path().glob("drive*.json")).read_text())

    write("a.toml", 'extends = "ideal"\npanel.gain_map = "gain.npy"')
    first, second = recorded(GRID), recorded(np.transpose(GRID))
    assert (first["format"], first["tables"]["gain_map"]["shape"]) == (3, [3, 3, 1])
    assert first["tables"]["gain_map"]["sha256"] != second["tables"]["gain_map"]["sha256"]
    assert "maps" in cli("compare drive.npy drive.npy --average", status=2).err


def test_an_average_stretches_the_maps_of_a_given_profile_over_the_whole_capture(cli):
    ramp = np.arange(70)[:, None]
    np.save("ramp.npy", np.broadcast_to(99 + ramp[..., None], (70, 8, 3)).astype(np.uint8))
    cli("record ramp.npy -p ideal --stage drive -o drive.npy")
    np.save("bare.npy", np.full((1, 70, 8, 3), 99, np.uint16))
    write("a.toml", 'extends = "ideal"\npanel.offset_map = "offset.npy"')
    for offsets, status in ((ramp, 0), (ramp[::-1], 1)):
        np.save("offset.npy", offsets / 255)
        cli("compare drive.npy bare.npy --average -p a.toml", status=status)


@pytest.mark.parametrize(
    "text",
    [
        "0.9,1,0.95\n1,1.05,0.85\n0.8,0.9,1",
        "Panel 7, grey 128\n\n0,9;1;0,95\r\n1;1,05;0,85\r\n0,8;0,9;1\r\n\r\n",
        ",Left,Centre,Right\nTop,0.9,1,0.95\nMiddle,1,1.05,0.85\nBottom,0.8,0.9,1",
        ",0,1,2\n0,0.9,1,0.95\n1,1,1.05,0.85\n2,0.8,0.9,1",
        "y\\x\t10\t50\t90\n10\t0.9\t1\t0.95\n50\t1\t1.05\t0.85\n90\t0.8\t0.9\t1",
        "# gains\n90% 100% 95%\n100% 105% 85%\n80% 90% 100%",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_grid_reads_the_same_however_it_was_saved(text, encoding):
    assert read_map(write("map.csv", text, encoding), "gain", 3)[..., 0] == pytest.approx(
        np.array(GRID)
    )


@pytest.mark.parametrize(
    ("text", "shape"), [("0.5", (1, 1)), ("0.5,1", (1, 2)), ("0\n1", (2, 1)), ("1,2,3", (1, 3))]
)
def test_a_single_row_or_column_keeps_its_direction(text, shape):
    assert read_map(write("map.csv", text), "gain", 3).shape == (*shape, 1)


@pytest.mark.parametrize(
    ("key", "content", "words"),
    [
        ("gain", [[1, math.nan]], "holds nan in row 0, column 1"),
        ("offset", [[0], [math.inf]], "holds inf in row 1, column 0"),
        ("gain", [[1, -0.1]], "holds -0.1.*from 0 to 16"),
        ("gain", [[243, 251]], "Divide readings"),
        ("offset", [[0, 3]], "Divide codes"),
        ("gain", np.ones((2, 2, 4)), "4 channels, but the panel has 3"),
        ("offset", np.zeros((2, 2, 2)), "2 channels"),
        ("gain", np.ones(5), r"shape \(5,\)"),
        ("gain", np.ones((1, 16385)), "past the limit"),
        ("gain", "nan,1,1\n1,1,1\n1,1,1", "(?i)nan"),
        ("gain", "NaN,NaN,NaN\n1,1,1\n1,1,1", "(?i)nan"),
        ("gain", "1,1,1\n1,nan,1\n1,1,1", "(?i)nan"),
        ("gain", "1,1,1\n1,1,1\nnan,nan,nan", "(?i)nan"),
        ("gain", "nan,1,1\nnan,1,1\nnan,1,1", "(?i)nan"),
        ("gain", "nan\n1\n1", "(?i)nan"),
        ("gain", "1,1,1\n1,,1\n1,1,1", "map.csv"),
        ("gain", "1,1\n1,1,1\n1,1,1", "map.csv"),
        ("gain", "1,1,1\n1,1,1\n1,1", "map.csv"),
        ("gain", "1,,1\n1,,1", "empty column"),
        ("gain", "0,1,2\n0.9,1,1\n1,1,1", "first row counts"),
        ("gain", "1,0.9,1\n2,1,1\n3,1,1", "first column counts"),
        ("gain", "x,y,gain\n0,0,1\n1,0,0.9\n0,1,1\n1,1,1", "one by one"),
        ("gain", "R,G,B\n1,1,1\n1,0.9,1", "each channel"),
        ("gain", "3 nits,4 nits\n5 nits,6 nits", "is in cd/m2"),
    ],
)
def test_a_wrong_map_is_refused_by_name(key, content, words):
    name = write("map.csv", content) if isinstance(content, str) else "map.npy"
    if name == "map.npy":
        np.save(name, content)
    with pytest.raises(InputError, match=rf"panel\.{key}_map: ") as caught:
        load_compiled("ideal", {f"panel.{key}_map": str(name)})
    caught.match(words)
