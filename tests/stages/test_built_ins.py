"""lut, lut3d, overdrive and thresholds, against their definitions worked out pixel by pixel."""

import math
import sys
from fractions import Fraction

import numpy as np
import pytest
from PIL import Image

from emulator import Emulator, EmulatorWarning, InputError, load_profile
from emulator._profile.compiled import load_compiled
from tests.support.data import SAMPLES, csv_text, flat, needs_samples, noise, stage_of, write

pytestmark = pytest.mark.parametrize("backend", ["gpu", "cpu"])

PLAYSTATION = [[7, 3, 6, 2], [1, 5, 0, 4], [6, 2, 7, 3], [0, 4, 1, 5]]


def half_up(value):
    return math.floor(value + Fraction(1, 2))


def alone(backend, kind, n=8, more=(), **keys):
    settings = {"pipeline": [kind], kind: keys, "input.bits": n, "panel.bits": keys.get("bits", n)}
    return Emulator(load_profile("ideal", settings | dict(more)), backend)


def ramp_through(panel, n=8):
    return panel.render(np.arange(2**n).reshape(1, -1), stage="drive")[0].tolist()


def test_lut_curves(backend):
    down = ramp_through(alone(backend, "lut", curve=2.2, bits=16))
    assert [row[0] for row in down] == [half_up(65535 * (v / 255) ** 2.2) for v in range(256)]
    up = ramp_through(alone(backend, "lut", 10, curve="srgb", inverse=True, bits=5), 10)
    assert [up[v][1] for v in (0, 3, 219, 1023)] == [0, 1, 16, 31]


@pytest.mark.parametrize("index", [None, "0 to 256", "0 to 255", "counting", "rom"])
@pytest.mark.parametrize("k", [0, 1, 4, 8])
@pytest.mark.parametrize("kind", ["lut", "gamma"])
def test_knots(backend, kind, k, index):
    spacing = 256 >> k
    knots = np.sort(noise(2**k + 1, 3, top=1023, seed=k), axis=0).astype(int)
    knots[-1] = [1024, 1023, 1024]
    inputs = np.arange(2**k + 1) * (1 if index == "counting" else spacing)
    inputs[-1] -= index == "0 to 255" and k < 8
    if index == "rom":
        file = write("t.hex", "".join("0x{:x} 0x{:x} 0x{:x}\n".format(*row) for row in knots))
    else:
        rows, heading = (
            (np.column_stack([inputs, knots]), "in,R,G,B") if index else (knots, "R,G,B")
        )
        file = write("t.csv", csv_text(rows, heading))
    wanted = [
        [
            min(half_up(Fraction(int(low * (spacing - f) + high * f), spacing)), 1023)
            for low, high in zip(knots[i], knots[i + 1], strict=True)
        ]
        for i, f in (divmod(v, spacing) for v in range(256))
    ]
    assert ramp_through(alone(backend, kind, file=file, bits=10)) == wanted


def test_a_file_of_fractions_or_codes(backend):
    halves = alone(backend, "lut", file=write("t.csv", "0\n0.25\n1.5"), bits=4)
    assert [ramp_through(halves)[v][0] for v in (0, 127, 170, 255)] == [0, 4, 10, 15]
    codes = noise(256, 3, top=31)
    assert ramp_through(alone(backend, "lut", file=write("t.csv", csv_text(codes)), bits=5)) == (
        codes.tolist()
    )
    for rows, words in (("0\n32\n31", "32 is not a 5-bit"), ("0\n9\n19\n31", "2.k . 1 evenly")):
        with pytest.raises(InputError, match=words):
            alone(backend, "lut", file=write("t.csv", rows), bits=5)
    with pytest.raises(InputError, match="evenly spaced inputs"):
        alone(backend, "lut", file=write("t.csv", "0,0\n100,9\n256,31"), bits=5)


def cube_file(nodes, more=""):
    return write(
        "t.cube", f"LUT_3D_SIZE {len(nodes)}\n{more}" + csv_text(nodes.reshape(-1, 3), "", " ")
    )


def by_opencolorio(path, fractions):
    """What it makes of RGB fractions, clipped as a display would."""
    if sys.version_info >= (3, 15):
        pytest.skip("OpenColorIO has no wheels for this Python")
    import PyOpenColorIO

    PyOpenColorIO.ClearAllCaches()
    transform = PyOpenColorIO.FileTransform(
        str(path.absolute()), interpolation=PyOpenColorIO.INTERP_BEST
    )
    pixels = fractions.astype(np.float32)
    processor = PyOpenColorIO.Config.CreateRaw().getProcessor(transform)
    processor.getDefaultCPUProcessor().applyRGB(pixels)
    return pixels.clip(0, 1)


@pytest.mark.parametrize(
    ("side", "n", "bits", "low", "high"),
    [
        (2, 8, 8, 0, 1),
        (5, 6, 16, 0, 1),
        (17, 14, 16, 0, 1),
        (33, 10, 7, 0, 1),
        (3, 8, 8, -0.5, 1.5),
        (9, 10, 12, -2, 1),
        (5, 14, 16, -4, 5),
    ],
)
def test_lut3d_by_its_definition_and_by_opencolorio(backend, side, n, bits, low, high):
    nodes = np.random.default_rng(side).uniform(low, high, (side, side, side, 3)).round(6)
    top, full = 2**bits - 1, 2**n - 1
    image = noise(20, 30, 3, top=full)
    image[:3, :9] = np.array(np.meshgrid(*[[0, 5, full]] * 3)).reshape(3, 3, 9).transpose(1, 2, 0)
    result = alone(backend, "lut3d", n, file=cube_file(nodes), bits=bits).render(image, 0, "drive")

    def one(pixel):
        at = [min(v * (side - 1) // full, side - 2) for v in pixel]
        f = [v * (side - 1) - i * full for v, i in zip(pixel, at, strict=True)]
        order = sorted(range(3), key=lambda axis: -f[axis])
        weights, total = -np.diff([full, *(f[axis] for axis in order), 0]), 0
        for weight, axis in zip(weights, [*order, 0], strict=True):
            total += weight * np.floor(top * nodes[at[2], at[1], at[0]] + 0.5).astype(int)
            at[axis] += 1
        return [min(max(half_up(Fraction(int(each), full)), 0), top) for each in total]

    assert result.reshape(-1, 3).tolist() == list(map(one, image.reshape(-1, 3).tolist()))
    assert np.abs(result - top * by_opencolorio(cube_file(nodes), image / full)).max() <= 1


def grey_cube(*levels):
    """A cube that puts each channel through the same nodes."""
    return cube_file(np.stack(np.meshgrid(*[levels] * 3, indexing="ij")[::-1], axis=-1))


def test_a_cube_is_clipped_after_interpolating(backend):
    panel = alone(backend, "lut3d", file=grey_cube(-0.2, 0.5, 1.2))
    assert [ramp_through(panel)[v][0] for v in (0, 36, 64, 191, 255)] == [0, 0, 39, 217, 255]


@pytest.mark.parametrize("reach", [1, 1.001, 16384])
def test_the_largest_sums_of_a_cube_are_exact(backend, reach):
    more = {"pipeline": ["lut", "lut3d"], "lut": {"curve": 1.0, "bits": 16}}
    panel = alone(backend, "lut3d", 14, more, file=grey_cube(1 - reach, reach), bits=16)
    ramp = np.arange(2**14).reshape(128, 128)
    codes = panel.render(ramp, stage="lut").astype(np.int64)
    low, high = half_up(65535 * (1 - reach)), half_up(65535 * reach)
    expected = ((65535 - codes) * low + codes * high + 32767) // 65535
    assert np.array_equal(panel.render(ramp, stage="drive"), expected.clip(0, 65535))


def test_a_cube_outside_the_range_is_exported_with_signs(backend):
    for levels, form in (((0, 1), (0, 255, 8, False)), ((-0.2, 1.2), (-51, 306, 32, True))):
        settings = {"pipeline": ["lut3d"], "lut3d.file": grey_cube(*levels)}
        (rom,) = stage_of(load_compiled("ideal", settings), "lut3d").roms()
        assert (rom.values.min(), rom.values.max(), rom.bits, rom.is_signed) == form


@pytest.mark.parametrize("domain", ["", "DOMAIN_MIN -0.5 0 0.25\nDOMAIN_MAX 1.5 2 0.75\n"])
def test_a_1d_cube_outside_the_range_by_opencolorio(backend, domain):
    rows = np.random.default_rng(0).uniform(-1.5, 2.5, (9, 3)).round(6)
    file = write("t.cube", f"LUT_1D_SIZE 9\n{domain}" + csv_text(rows, "", " "))
    result = np.array(ramp_through(alone(backend, "lut", file=file, bits=12)))
    theirs = by_opencolorio(file, np.arange(256).repeat(3).reshape(-1, 3) / 255)
    assert np.abs(result - 4095 * theirs).max() <= 0.51


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("LUT_3D_SIZE 66\n", "2 to 65 nodes"),
        ("LUT_3D_SIZE 2\n0 0 0\n", "has 1 rows; LUT_3D_SIZE needs 8"),
        ("LUT_3D_SIZE 2\nDOMAIN_MAX 2 2 2\n" + "0 0 0\n" * 8, "domain"),
        ("LUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE -1 1\n" + "0 0 0\n" * 8, "domain"),
        ("LUT_3D_SIZE 2\n" + "0 0 -1e30\n" * 8, "must lie within -4,210,752 and"),
        ("LUT_1D_SIZE 2\nLUT_3D_SIZE 2\n" + "0 0 0\n" * 10, "shaper"),
    ],
)
def test_a_cube_that_cannot_be_applied(backend, text, words):
    with pytest.raises(InputError, match=words):
        alone(backend, "lut3d", file=write("t.cube", text))


def test_w_passes_later_stages(backend):
    more = {
        "pipeline": ["rgbw", "matrix", "lut3d", "lut"],
        "matrix.rows": np.zeros((3, 3)).tolist(),
        "lut3d": {"file": cube_file(np.full((2, 2, 2, 3), 1.5)), "bits": 10},
        "lut": {"file": write("t.csv", "1,0,1\n1,0.5,1"), "bits": 8},
    }
    panel = alone(backend, "rgbw", more=more, method="average")
    pixels = [panel.render(flat(100), stage=name)[0, 0].tolist() for name in more["pipeline"][1:]]
    assert pixels == [[0, 0, 0, 100], [1023, 1023, 1023, 401], [255, 128, 255, 50]]


def overdrive_table(n, k):
    knots = np.minimum(np.arange(2**k + 1) << (n - k), 2**n - 1)
    table = knots + (knots - knots[:, None]) // 3 + noise(2**k + 1, 2**k + 1, top=2)
    return knots, table.clip(0, 2**n - 1)


@pytest.mark.parametrize("headings", ["none", "corner", "blank", "zero", "row", "column"])
@pytest.mark.parametrize(("n", "k", "strength", "threshold"), [(8, 4, 1, 0), (12, 3, 1.5, 300)])
def test_overdrive_by_its_definition(backend, headings, n, k, strength, threshold):
    knots, table = overdrive_table(n, k)
    rows = table if headings in ("none", "row") else np.column_stack([knots, table])
    corner = {"corner": "from\\to,", "blank": ",", "zero": "0,", "row": ""}.get(headings)
    file = write(
        "t.csv", csv_text(rows, "" if corner is None else corner + ",".join(map(str, knots)))
    )
    frames, spacing = noise(2, 9, 10, 3, top=2**n - 1), 2 ** (n - k)
    frames[:, 0, :2] = np.array([[0, 2**n - 1], [2**n - 1, 0]])[..., None]
    panel = alone(backend, "overdrive", n, file=file, strength=strength, threshold=threshold)
    first, second = panel.play(frames, "drive")

    def one(previous, v):
        (i, down), (j, across) = divmod(previous, spacing), divmod(v, spacing)
        total = sum(
            half_up(strength * int(table[i + a, j + b] - knots[j + b])) * wa * wb
            for a, wa in ((0, spacing - down), (1, down))
            for b, wb in ((0, spacing - across), (1, across))
        )
        driven = min(max(v + half_up(Fraction(total, spacing**2)), 0), 2**n - 1)
        return v if abs(v - previous) <= threshold else driven

    assert np.array_equal(first, frames[0])
    assert second.ravel().tolist() == list(map(one, *frames.reshape(2, -1).tolist()))


@pytest.mark.parametrize(
    "heading", ["前/目标,0,128,255", "이전 현재,0,128,255", "from,0.0,128.0,2.55E+02"]
)
def test_an_overdrive_tables_heading_as_people_write_it(backend, heading):
    file = write("t.csv", f"{heading}\n0,0,150,255\n128,0,128,255\n255,0,99,255")
    frames = np.array([0, 128], "u1").repeat(3).reshape(2, 1, 1, 3)
    assert [*alone(backend, "overdrive", 8, file=file).play(frames, "drive")][1].max() == 150


@pytest.mark.parametrize(
    ("n", "text", "words"),
    [
        (10, csv_text(overdrive_table(8, 3)[1]), "not a table of the 10-bit codes"),
        (8, csv_text(overdrive_table(10, 3)[1]), "is not a 8-bit code"),
        (14, csv_text(overdrive_table(14, 5)[1]), "overflow"),
        (8, csv_text(overdrive_table(8, 3)[1][:7]), "7 rows of 9"),
        (8, ",0,100,255\n0,0,128,255\n128,0,128,255\n255,0,128,255", "the knots of 8-bit codes"),
        (8, "target\\previous,0,128,255\n0,0,0,0\n128,128,128,128\n255,255,255,255", "transpose"),
    ],
    ids=range(6),
)
def test_an_overdrive_table_that_does_not_fit(backend, n, text, words):
    with pytest.raises(InputError, match=words):
        alone(backend, "overdrive", n, file=write("t.csv", text))


@pytest.mark.parametrize(("start", "end"), [(64, 128), (200, 150)])
def test_derived_overdrive_brings_the_crystal_there_in_one_frame(backend, start, end):
    slow = {"panel.rise_ms": 30, "panel.fall_ms": 20}
    frames = [flat(start), *[flat(end)] * 2]
    panels = alone(backend, "overdrive", more=slow), Emulator(load_profile("ideal", slow), backend)
    driven, plain = (list(panel.play(frames, "light"))[2][0, 0, 1] for panel in panels)
    settled = panels[1].render(frames[1], stage="light")[0, 0, 1]
    assert abs(driven / settled - 1) < 0.01 < 0.05 < abs(plain / settled - 1)
    with pytest.warns(EmulatorWarning, match="changes nothing"):
        alone(backend, "overdrive")


def test_frame_0_follows_the_last_of_the_cycle(backend):
    knots = np.array([0, 128, 255])
    table = (knots + (knots - knots[:, None]) // 2).clip(0, 255)
    keys = {"pipeline": ["frc", "overdrive"], "frc.thresholds": [[[0]], [[3]], [[3]]]}
    keys |= {
        "input.bits": 10,
        "overdrive": {"file": write("t.csv", csv_text(table)), "strength": 8},
    }
    panel = Emulator(load_profile("ideal", keys), backend)
    wanted = [132, 127, 127, 132]
    assert [panel.render(flat(509), frame, "frc")[0, 0, 0] for frame in range(3)] == [128, 127, 127]
    assert [panel.render(flat(509), frame, "drive")[0, 0, 0] for frame in range(4)] == wanted
    assert [frame[0, 0, 0] for frame in panel.play([flat(509)] * 4, "drive")] == wanted


def playstation(backend):
    offset = {"matrix.rows": np.column_stack([np.eye(3), [-4] * 3]).tolist()}
    more = {"pipeline": ["matrix", "frc"], **offset}
    return alone(backend, "frc", more=more, thresholds=PLAYSTATION, bits=5)


def test_thresholds_give_the_playstations_offsets(backend):
    offsets = np.array([[-4, 0, -3, 1], [2, -2, 3, -1], [-3, 1, -4, 0], [3, -1, 2, -2]])
    image = noise(16, 24, 3)
    wanted = (image + np.tile(offsets, (4, 6))[..., None]).clip(0, 255) >> 3
    assert np.array_equal(playstation(backend).render(image, stage="drive"), wanted)


@needs_samples
def test_the_playstations_own_video_memory(backend):
    source, mask, memory = (
        np.asarray(Image.open(SAMPLES / f"dither/ps1-{name}.png").convert("RGB"))
        for name in ("input", "mask", "vram")
    )
    ours, covered = playstation(backend).render(source, stage="drive"), mask[..., 0] > 0
    assert covered.sum() > 10000
    assert np.array_equal(ours[covered], memory[240:480, :320][covered] >> 3)


@needs_samples
def test_a_vendors_overdrive_table(backend):
    panel = alone(backend, "overdrive", file=SAMPLES / "overdrive/mediatek-otm1282a-60hz.csv")
    assert list(panel.play([flat(8), flat(64)], "drive"))[1][0, 0, 0] == 75
