"""Gamma tables in the files that initialise a ROM."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emulator import InputError
from emulator._formats.luts.read import read_lut
from tests.support.data import write
from tests.support.files import CODES, HEX, coe, intel_hex, intel_record, mif

ONE, RED = CODES[:, 0], CODES[:, [0, 0, 0]]


def packed(width, codes=CODES):
    return codes @ [1 << 2 * width, 1 << width, 1]


def lines(form, words):
    return "".join(f"{word:{form}}\n" for word in words)


def data(words, kind):
    return words.astype(kind).tobytes()


ROMS = {
    "plain.hex": (HEX, CODES, ""),
    "one.hex": (lines("03x", ONE), RED, ""),
    "tight.hex": (lines("08x", packed(10)), CODES, "10-bit fields"),
    "nibbles.hex": (lines("09x", packed(12)), CODES, "12-bit fields"),
    "halfwords.hex": (lines("012x", packed(16)), CODES, "16-bit fields"),
    "rgb888.hex": (lines("06x", packed(8, CODES // 4)), CODES // 4, "8-bit fields"),
    "bgr.hex": ("// {B, G, R}\n" + lines("08x", packed(10, CODES[:, ::-1])), CODES, "B, G, R"),
    "prose.hex": ("// for a BGR panel\n" + HEX, CODES, "not taken as an order"),
    "planar.hex": (lines("03x", CODES.T.flat), CODES, "one whole channel after"),
    "interleaved.hex": (lines("03x", CODES.flat), CODES, "three words"),
    "addressed.hex": ("".join(f"{i:02x} {w:03x}\n" for i, w in enumerate(ONE)), RED, "address"),
    "binary.mem": (lines("010b", ONE), RED, "binary"),
    "packed.memb": (lines("030b", packed(10)), CODES, "binary"),
    "decimal.mem": (lines("d", ONE // 4), RED // 4, "decimal"),
    "xilinx.mif": (lines("010b", ONE), RED, "binary"),
    "hex.coe": (coe(ONE), RED, ""),
    "binary.coe": (coe(packed(10), 2), CODES, "10-bit fields"),
    "one-line.coe": (
        f"RADIX = 10; COEFDATA = {' '.join(map(str, ONE))}; the end, at last",
        RED,
        "",
    ),
    **{f"{radix}.mif": (mif(ONE, 10, radix), RED, "") for radix in ("HEX", "BIN", "UNS", "OCT")},
    "packed.mif": (mif(packed(10), 30), CODES, "10-bit fields"),
    "ranges.mif": (
        "% a comment;\n on two lines % DEPTH = 256; WIDTH = 10; -- bits\nCONTENT\nBEGIN\n"
        "[0..FF] : 3FF 3FE; 0 : 1 2 3;\nEND;",
        np.tile([[1], [2], [3], [1022], *[[1023], [1022]] * 126], 3),
        "",
    ),
    "quartus.hex": (intel_hex(data(ONE, ">u2"), 2, 2), RED, "addresses count words"),
    "quartus-8.hex": (intel_hex(data(packed(10), ">u4"), 32, 4), CODES, "addresses count words"),
    "bytes.hex": (intel_hex(data(ONE // 4, "u1"), 16), RED // 4, "a word is a byte"),
    "big.hex": (intel_hex(data(ONE, ">u2"), 16), RED, "big-endian"),
    "little.ihx": (intel_hex(data(ONE, "<u2"), 32), RED, "little-endian"),
    "little-rgb.hex": (intel_hex(data(CODES, "<u2"), 16), CODES, "little-endian"),
    "flash.hex": (
        intel_record(0, b"\x08\0", 4) + intel_hex(data(packed(10), "<u4"), 16),
        CODES,
        "0x8000000",
    ),
}
RECORDS = intel_hex(data(ONE, ">u2"), 2, 2).splitlines(keepends=True)
BAD_ROMS = {
    "short.hex": (lines("03x", ONE[1:]), "has 255 words"),
    "wide.hex": (lines("04x", ONE * 64), "is not a 10-bit code"),
    "noise.hex": (lines("03x", np.arange(768) * 389 % 1024), "cannot tell how its words"),
    "orders.hex": ("// RGB\n// BGR\n" + HEX, "both RGB and BGR"),
    "radix.coe": (coe(ONE).replace("=16", "=10"), "is not an unsigned number in base 10"),
    "no-radix.coe": (coe(ONE).replace("memory_initialization_radix=16;", ""), "gives no memory_"),
    "early-end.coe": (coe(ONE).replace(",", ";", 1), "follows the semicolon"),
    "cut.mif": (mif(ONE)[:-5], "cut short"),
    "gap.mif": (mif(ONE).replace("\n7 :", "\n6 :"), "no word at address 7"),
    "narrow.mif": (mif(ONE, 8), "does not fit the WIDTH of 8"),
    "deep.mif": (mif(ONE).replace("=256", "=999999999"), "more words than the limit"),
    "past.mif": (mif(ONE).replace("=256", "=255"), "address 255 is past the DEPTH"),
    "negative.mif": (mif(-ONE, 10, "DEC"), "'-7' is not an unsigned"),
    "sum.hex": ("".join(RECORDS).replace("FE\n", "FD\n", 1), "line 1: the record's checksum"),
    "cut.hex": ("".join(RECORDS[:-1]), "no end-of-file record"),
    "gap.hex": ("".join(RECORDS[:9] + RECORDS[10:]), "line 10: its address, 0xa, leaves a gap"),
}


@pytest.mark.parametrize("name", ROMS)
def test_rom_files(name, note):
    text, codes, words = ROMS[name]
    assert np.array_equal(read_lut(write(name, text), 256, 10), codes)
    assert words in note() if words else not note()


@pytest.mark.parametrize("name", BAD_ROMS)
def test_a_bad_rom_file_names_the_cause(name):
    text, words = BAD_ROMS[name]
    with pytest.raises(InputError, match=re.escape(words)):
        read_lut(write(name, text), 256, 10)


@settings(max_examples=60)
@given(st.integers(0, 99), st.integers(6, 14), st.sampled_from([1, 4, 16]), st.booleans())
def test_any_codes_come_back_from_any_format(seed, bits, alignment, is_rising):
    """Tight fields hold any codes at all. Padded ones are known by holding curves."""
    codes = np.random.default_rng(seed).integers(0, 2**bits, (64, 3))
    if is_rising or alignment > 1:
        codes.sort(axis=0)
    width = -(-bits // alignment) * alignment
    words, size = packed(width, codes).tolist(), -(-3 * width // 8)
    for name, text in {
        "a.hex": lines("x", words),
        "a.mem": lines(f"0{3 * width}b", words),
        "a.coe": coe(words, 10),
        "a.mif": mif(words, 3 * width),
        "intel.hex": intel_hex(b"".join(word.to_bytes(size) for word in words), size, size),
    }.items():
        assert np.array_equal(read_lut(write(name, text), 64, bits), codes)
