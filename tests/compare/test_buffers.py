"""Comparing a buffer's signed 32-bit cells, in captures and in dumps."""

import base64
import io

import numpy as np
import pytest
from PIL import Image

from emulator import InputError, compare, read_capture, record
from emulator._compare.page import viewer_data
from tests.compare.support import both_orders
from tests.support.buffers import constant, profile_of
from tests.support.counting import counting_profile, totals
from tests.support.data import flat, noise, write

CLIP = noise(8, 2, 4, 3) | 1
CELLS = totals(CLIP)


@pytest.fixture(autouse=True)
def recorded(in_scratch_folder):
    record(CLIP, counting_profile(), "a.npy", stage="total", backend="cpu")


def changed(place, value):
    cells = CELLS.copy()
    cells[place] = value
    return cells


def test_the_lowest_bit_of_a_large_value_counts():
    assert "16 cells in 8 frames agree exactly" in repr(compare("a.npy", CELLS))
    off = changed((3, 0, 0, 2), 2**31 - 2)
    assert "column 0, channel z: A 2147483647, B 2147483646" in repr(compare("a.npy", off))
    assert not compare("a.npy", off, tolerance=0.9) and compare("a.npy", off, tolerance=1)


def test_a_difference_does_not_wrap_around():
    result = compare("a.npy", changed((0, 0, 0, 2), -(2**31)).astype(np.int32), tolerance=2**31)
    assert not result and result.largest_error == 2**32 - 1


@pytest.mark.parametrize("cells", [CELLS.astype(np.uint32), changed((1, 0, 1, 2), -(2**31) - 1)])
def test_a_value_beyond_32_bits_always_fails(cells):
    assert "no signed 32-bit value" in compare("a.npy", cells, tolerance=1e12).mismatches[0]


def test_an_altered_capture_is_noticed():
    np.save("a.npy", changed((2, 0, 0, 3), CELLS[2, 0, 0, 3] + 1).astype(np.int32))
    assert "was altered" in compare("a.npy", CELLS, tolerance=5).mismatches[0]


def test_frames_that_differ_only_in_low_bits_are_lined_up():
    cells = np.arange(2**30, 2**30 + 12, dtype=np.int32).repeat(4).reshape(12, 1, 1, 4)
    result = compare(cells[:10], cells[3:], find_phase=True)
    assert (result.equal, result.phase) == (True, 3)


def test_a_buffer_has_no_average_and_no_picture_to_match():
    with pytest.raises(InputError, match="needs drive codes"):
        compare("a.npy", "a.npy", average=True)
    result = compare("a.npy", CLIP)
    assert not result and "RGBW" not in repr(result)


DUMPS = {
    "hex.hex": lambda value: f"{value % 2**32:08x}\n",
    "short.txt": lambda value: f"{value % 2**32:x} ",
    "signed.txt": lambda value: f"{value:11d}\n",
    "unsigned.dec": lambda value: f"{value % 2**32}\n",
    "binary.mem": lambda value: f"{value % 2**32:032b}\n",
    "bytes.bin": None,
}


def dumped(name, cells):
    word = DUMPS[name]
    text = "".join(map(word, cells.ravel().tolist())) if word else cells.astype("<i4").tobytes()
    return write(name, text)


@pytest.mark.parametrize("name", DUMPS)
def test_dumps_of_a_buffer(name):
    assert compare("a.npy", dumped(name, CELLS))
    assert np.array_equal(read_capture(name, size=(2, 1), dump_type="i32"), CELLS)
    result = compare(dumped(name, changed((5, 0, 1, 1), -1)), "a.npy")
    assert (result.differing_values, result.first["a"], result.first["channel"]) == (1, -1, "y")


@pytest.mark.parametrize(("value", "name"), [(2, "a.txt"), (10, "a.txt"), (10, "a.hex")])
def test_a_hexadecimal_word_does_not_pass_in_another_radix(value, name):
    cells = record(flat(0), profile_of(a=constant([[value]])), stage="a", backend="cpu")
    assert not compare(cells, write(name, "00000010 00000000 00000000 00000000"))
    assert compare(cells, write(name, f"{value:08x} 00000000 00000000 00000000"))


def test_words_that_are_no_cells():
    text = dumped("hex.hex", CELLS).read_text()
    assert not compare("a.npy", write("b.hex", f"1{text}"), tolerance=1e30)
    assert not compare("a.npy", write("b.hex", f"ffffffff{text}"), tolerance=1e30)
    with pytest.raises(InputError, match="words that are not"):
        compare("a.npy", write("b.hex", f"-1 {text}"))
    with pytest.raises(InputError, match="does not apply"):
        compare("a.npy", "hex.hex", dump_packed=8)


def test_the_page_shows_the_value_that_differs_on_one_scale():
    np.save("b.npy", changed((7, 0, 1, 1), 0))
    data = viewer_data(both_orders("a.npy", "b.npy")[0])
    lowest = CELLS[..., 1].min()
    assert data["legend"][0][1] == f"the cells' y, from {lowest:,} to 0"
    for frame, cells in zip(data["frames"], np.load("b.npy"), strict=True):
        picture = Image.open(io.BytesIO(base64.b64decode(frame["b"].partition(",")[2])))
        wanted = 255 * (1 - cells[..., 1] / lowest)
        np.testing.assert_allclose(np.asarray(picture)[..., 0], wanted, atol=0.51)
