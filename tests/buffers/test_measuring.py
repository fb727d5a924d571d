"""`statistics` and `histogram`, against loops that follow their definitions word for word."""

import numpy as np
import pytest

from emulator import InputError
from emulator._base.picture import Picture
from emulator._render.panels import open_panel
from emulator._render.request import Output
from tests.support.buffers import compiled_with, on_both, played, profile_of, shader
from tests.support.data import noise

VALUES = {
    "max": max,
    "luma": lambda pixel: (54 * pixel[0] + 183 * pixel[1] + 19 * pixel[2]) >> 8,
    "red": lambda pixel: pixel[0],
    "green": lambda pixel: pixel[1],
    "blue": lambda pixel: pixel[2],
}


def statistics_of(values, columns, rows):
    zones = [[[] for _ in range(columns)] for _ in range(rows)]
    for y, line in enumerate(values):
        for x, value in enumerate(line):
            zones[y * rows // len(values)][x * columns // len(line)].append(value)
    return [
        [[max(v), min(v), sum(v) // len(v), len(v)] if v else [0] * 4 for v in row] for row in zones
    ]


def histogram_of(values, bins, bits):
    found = [value * bins >> bits for line in values for value in line]
    counts = [found.count(each) for each in range(bins)]
    return [[[count, sum(counts[: n + 1]), 0, 0] for n, count in enumerate(counts)]]


def values_of(image, of):
    return [[VALUES[of](pixel) for pixel in line] for line in image.tolist()]


@pytest.mark.parametrize(
    ("of", "zones", "bins"),
    [("max", (1, 1), 32), ("luma", (16, 9), 2), ("red", (3, 7), 1024), ("blue", (40, 2), 37)],
)
def test_any_picture_size(of, zones, bins):
    compiled = compiled_with(
        s={"type": "statistics", "size": zones, "of": of},
        h={"type": "histogram", "bins": bins, "of": of},
    )
    for rows, columns in ((1, 1), (5, 3), (35, 61), (2, 515)):
        values = values_of(image := noise(rows, columns, 3), of)
        assert on_both(compiled, [image], "s")[0].tolist() == statistics_of(values, *zones)
        assert on_both(compiled, [image], "h")[0].tolist() == histogram_of(values, bins, 8)


def test_after_pairing_the_pixels_are_the_panels_and_w_counts():
    compiled = compiled_with(rgbw={}, s={"type": "statistics", "size": [5, 2]}, histogram={})
    image = noise(4, 27, 3) // 8 + 200
    values = values_of(on_both(compiled, [image], "drive")[0], "max")
    assert on_both(compiled, [image], "s")[0].tolist() == statistics_of(values, 5, 2)
    assert on_both(compiled, [image], "histogram")[0].tolist() == histogram_of(values, 32, 8)


def test_a_picture_buffer_is_clamped_to_16_bits():
    own = {
        "glsl": shader("own", "return code * 400 - 9000;"),
        "python": lambda codes, context: codes * 400 - 9000,
        "buffer": "picture",
    }
    compiled = compiled_with(
        own=own, statistics={"of": "own", "size": [2, 2]}, histogram={"of": "own"}
    )
    image = noise(9, 10, 3)
    values = np.clip(image[..., 0].astype(int) * 400 - 9000, 0, 65535).tolist()
    assert on_both(compiled, [image], "statistics")[0].tolist() == statistics_of(values, 2, 2)
    assert on_both(compiled, [image], "histogram")[0].tolist() == histogram_of(values, 32, 16)


def test_sums_beyond_32_bits_and_counts_beyond_24_are_exact():
    image = np.full((4099, 4097, 1), 255, np.uint8)
    image[77, 99] = 254
    compiled = compiled_with(
        {"bits": 14}, lut={"curve": 1, "bits": 14}, statistics={}, histogram={"bins": 2}
    )
    with open_panel(compiled, "gpu") as panel:
        panel.show_still(Picture(image, 255))
        statistics, histogram = (
            panel.read(Output(each), 0) for each in ("statistics", "histogram")
        )
    assert statistics.tolist() == [[[16383, 16319, 16382, image.size]]]
    assert histogram[0, 1].tolist() == [image.size, image.size, 0, 0]


def test_the_tallest_and_the_widest_picture_stay_within_the_renderers_loops():
    compiled = compiled_with(statistics={}, histogram={})
    for shape in ((16384, 1, 3), (1, 16384, 3)):
        for name in ("statistics", "histogram"):
            assert on_both(compiled, [noise(*shape)], name).max() == 16384


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ({"statistics": {"of": "mean"}}, r"statistics\.of is 'mean', but must be max, luma, red"),
        ({"histogram": {}, "statistics": {"of": "histogram"}}, 'name of a "picture" buffer'),
        ({"statistics": {"size": [0, 1]}}, r"statistics\.size is"),
        ({"statistics": {"size": [16384, 16384]}}, "at most 4,194,304 cells"),
        ({"histogram": {"bins": 1025}}, r"histogram\.bins is 1025, .* from 2 to 1024"),
        (
            {"a": {"python": print, "buffer": "picture"}, "rgbw": {}, "histogram": {"of": "a"}},
            "RGBW pairs them in between",
        ),
        ({"red": {"python": print, "buffer": "picture"}, "histogram": {"of": "red"}}, "also names"),
    ],
)
def test_a_bad_key_is_named(stages, message):
    with pytest.raises(InputError, match=message):
        profile_of(**stages)


def test_a_section_with_a_shader_stays_a_users_stage_whatever_its_name():
    compiled = compiled_with(histogram={"glsl": shader("h", "return code / 2;")})
    assert (played(compiled, "gpu", [np.full((1, 1, 3), 8)], "histogram") == 4).all()
