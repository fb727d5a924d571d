"""Text dumps as simulators and frame buffers leave them."""

import numpy as np
import pytest

from emulator import InputError, compare, read_capture
from emulator._formats.roms.read import read_rom
from tests.support.data import noise, write

PIXELS = noise(2, 4, 8, 3)
FORMS = {"h": "x", "d": "d", "u": "d", "b": "024b", "s": "024b"}


def packed(pixels, bits=8):
    return [r << 2 * bits | g << bits | b for r, g, b in pixels.reshape(-1, 3).tolist()]


def mem_save(words, address="h", data="h", per_line=4, step=1, label="{}:"):
    lines = [
        "// memory data file (do not edit the following line - required for mem load use)",
        "// instance=/tb/fb",
        f"// format=mti addressradix={address} dataradix={data} version=1.0",
    ]
    places = range(len(words))[::step]
    for start in range(0, len(words), per_line):
        row = places[start : start + per_line]
        texts = [format(words[place], FORMS[data]) for place in row]
        lines.append(" ".join([label.format(format(row[0], FORMS[address])).rjust(4), *texts]))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("address", "hd")
@pytest.mark.parametrize("data", FORMS)
@pytest.mark.parametrize(("per_line", "step"), [(1, 1), (5, 1), (1, -1), (5, -1)])
def test_a_saved_memory_is_read_as_its_header_says(address, data, per_line, step):
    for label in ("{}:", "@{}"):
        path = write("a.mem", mem_save(packed(PIXELS), address, data, per_line, step, label))
        assert compare(PIXELS, path)
        assert read_rom(path).words.tolist() == packed(PIXELS)


def test_the_stated_radix_is_not_traded_for_one_that_fits_better():
    path = write("a.mem", mem_save([0x16] * 12))
    assert compare(np.full((2, 2, 3), 0x16, "u1"), path)
    assert not compare(np.full((2, 2, 3), 16, "u1"), path)
    assert read_rom(write("a.mem", mem_save([16] * 12, data="u"))).words.tolist() == [16] * 12


def test_addresses_need_no_header():
    assert compare(PIXELS, write("a.mem", mem_save(packed(PIXELS)).split("\n", 3)[3]))


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("lost", [3, 7])
def test_a_lost_line_is_refused(step, lost):
    lines = mem_save(packed(PIXELS), step=step).splitlines()
    del lines[lost if lost > 3 or step > 0 else -1]
    with pytest.raises(InputError, match=r"leaves a gap|run down to 0"):
        read_rom(write("a.mem", "\n".join(lines)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("dataradix=h", "dataradix=o", "dataradix is 'o'"),
        ("dataradix=h", "dataradix=b", "not binary numbers"),
        ("addressradix=h", "addressradix=d", "'c:' is not an address in base 10"),
        (" 4: ", " 4: -", "negative"),
    ],
)
def test_what_cannot_be_read_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        compare(PIXELS, write("a.mem", mem_save([0x123456] * 64).replace(old, new)))


def argb(words, form="x"):
    return write("a.txt", "".join(f"{word:{form}}\n" for word in words))


@pytest.mark.parametrize(
    ("bits", "alpha", "form"),
    [(8, 0xFF, "x"), (8, 0xFF, "d"), (8, 0xFF, "b"), (10, 3, "x"), (16, 0xFFFF, "x")],
)
def test_opaque_alpha_above_red_is_left_out(cli, bits, alpha, form):
    np.save("a.npy", pixels := noise(2, 4, 8, 3, top=2**bits - 1).astype("u2"))
    argb([alpha << 3 * bits | word for word in packed(pixels, bits)], form)
    assert "opaque alpha" in cli("compare a.npy a.txt").out
    assert np.array_equal(read_capture("a.txt", size=(8, 4), dump_packed=bits), pixels)


def test_argb_is_told_without_another_capture():
    path = argb([0xFF << 24 | word for word in packed(PIXELS)])
    assert np.array_equal(read_capture(path, size=(8, 4)), PIXELS)


@pytest.mark.parametrize("place", [0, 4999])
@pytest.mark.parametrize("flipped", [0xFF << 24, 1 << 24, 1 << 16, 1])
def test_no_difference_is_taken_for_alpha(place, flipped):
    pixels = noise(1, 50, 100, 3)
    words = [0xFF << 24 | word for word in packed(pixels)]
    words[place] ^= flipped
    assert not compare(pixels, argb(words))
    if flipped >> 24:
        assert not compare(pixels, argb(words), tolerance=65535, region=(1, 1, 5, 5))


def test_w_is_not_taken_for_alpha():
    words = [word << 8 | 0xFF for word in packed(PIXELS)]
    assert not compare(PIXELS, argb(words, "08x"))
    rgbw = noise(2, 4, 8, 4)
    rgbw[..., 0] = 255
    assert compare(rgbw, argb(rgbw.view(">u4").ravel().tolist()))
