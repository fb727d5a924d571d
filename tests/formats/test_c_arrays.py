"""Tables that come as source code."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, InputError, load_profile
from emulator._formats.luts.read import read_lut
from emulator._formats.tables.grid import read_integer_table, read_overdrive_table
from emulator._profile.compiled import load_compiled
from tests.support.data import csv_text, flat, stage_of, write
from tests.support.files import CODES, FRACTIONS

KNOTS = np.minimum(16 * np.arange(17), 255)
OVERDRIVE = np.round(KNOTS + 0.3 * (KNOTS - KNOTS[:, None])).clip(0, 255).astype(int)


def braces(values, form="{}", in_line=12):
    if np.ndim(values) > 1:
        return "{\n" + ",\n".join(braces(row, form, in_line) for row in values) + "\n}"
    words = [form.format(value) for value in np.asarray(values).tolist()]
    lines = (", ".join(words[at : at + in_line]) for at in range(0, len(words), in_line))
    return "{" + ",\n".join(lines) + "}"


HEADER = f"""/* Panel 7, rev. 2
 * old = {{1, 2, 3}};
 */
#ifndef OD_H
#define OD_H
#include <stdint.h>
#define SIDE (17)
#define UNUSED(x) \\
    int x[] = {{1}}
extern "C" {{
static const char *name = "a = {{4}}";
static const uint8_t od[SIDE][SIDE] __attribute__((aligned(4))) = // 60 Hz
{braces(OVERDRIVE, "/* to */ {}U")};
}}
#endif
"""
OVERDRIVE_FILES = {
    "flat": f"unsigned char table[289] =\n{braces(OVERDRIVE.ravel(), '0x{:02X}', 17)[:-1]},\n}};",
    "flat, broken anywhere": f"u8 t[17 * 17] = {braces(OVERDRIVE.ravel(), in_line=7)};",
    "one line": f"byte t[] PROGMEM = {braces(OVERDRIVE.ravel(), in_line=999)};",
    "no inner braces": f"int t[][17] = {braces(OVERDRIVE.ravel())};",
    "a whole header": HEADER,
    "from Windows": HEADER.replace("\n", "\r\n").encode("utf-16"),
    "beside its knots": f"int knots[] = {braces(KNOTS)};\nint t[17][17] = {braces(OVERDRIVE)};",
    "only braces": braces(OVERDRIVE) + ";",
    "Verilog": "localparam logic [7:0] T [0:288] = '" + braces(OVERDRIVE.ravel(), "8'h{:02x}"),
    "Python": f"import numpy as np\n# 17 knots\nT = np.array({OVERDRIVE.tolist()})",
    "JSON": json.dumps(OVERDRIVE.tolist(), indent=1),
    "a CSV with such a title": "range = [0, 255]\n" + csv_text(OVERDRIVE),
    "a CSV of rows in braces": "".join(f"{braces(row, in_line=99)},\n" for row in OVERDRIVE),
}


@pytest.mark.parametrize("text", OVERDRIVE_FILES.values(), ids=OVERDRIVE_FILES)
def test_an_overdrive_table(text):
    assert np.array_equal(read_overdrive_table(write("t.txt", text), 8), OVERDRIVE)


def test_a_header_drives_a_step():
    settings = {"pipeline": ["overdrive"], "overdrive.file": write("t.h", HEADER)}
    with Emulator(load_profile("ideal", settings), "cpu") as panel:
        assert [*panel.play([flat(64), flat(128)], "drive")][1].max() == 147


R, G, B = CODES.T
GAMMA_FILES = {
    "rows": f"uint16_t t[256][3] = {braces(CODES)};",
    "channels": f"uint16_t t[3][256] = {braces(CODES.T)};",
    "rows of B, G, R": f"// B G R\nuint16_t t[256][3] = {braces(CODES[:, ::-1])};",
    "channels B, G, R": f"/* B, G, R */\nuint16_t t[3][256] = {braces(CODES.T[::-1])};",
    "with inputs": f"int t[][4] = {braces(np.column_stack([range(256), CODES]))};",
    "interleaved": f"uint16_t t[768] = {braces(CODES.ravel())};",
    "one after another": f"uint16_t t[768] = {braces(CODES.T.ravel())};",
    "packed": f"uint32_t t[256] = {braces(R << 20 | G << 10 | B, '0x{:08x}UL')};",
    "three": f"u16 lut_b[] = {braces(B)};\nu16 lut_r[] = {braces(R)}, lut_g[] = {braces(G)};",
}


@pytest.mark.parametrize("text", GAMMA_FILES.values(), ids=GAMMA_FILES)
def test_a_gamma_table(text):
    assert np.array_equal(read_lut(write("t.h", text), 256, 10), CODES)


def test_one_channel_and_fractions():
    for values in (R, R.reshape(16, 16)):
        path = write("t.h", f"short t[] = {braces(values)};".replace("[]", "[]" * values.ndim))
        assert np.array_equal(read_lut(path, 256, 10), CODES[:, [0, 0, 0]])
    path = write("t.h", f"float t[17][3] = {braces(FRACTIONS, '{:.9f}f')};")
    assert read_lut(path, 256, 10).outputs == pytest.approx(FRACTIONS)
    with pytest.raises(InputError, match=re.escape("declare it as [17][3]")):
        read_lut(write("t.h", f"float t[] = {braces(FRACTIONS.ravel())};"), 256, 10)


def test_an_exported_header_reads_back(cli):
    cli("export pattern:ramp --size 16x2 -p srgb-mode -o rtl")
    exported = stage_of(load_compiled("srgb-mode"), "gamma").lut.T
    assert np.array_equal(read_lut(Path("rtl/tables.h"), 256, 10), exported)


@pytest.mark.parametrize("seed", range(20))
def test_a_stages_own_table_keeps_its_shape(seed):
    random = np.random.default_rng(seed)
    values = random.integers(-(2**31), 2**31, random.integers(1, 6, random.integers(1, 4)))
    form = random.choice(["{}", "{:#x}", "{}L", "{:+} // {{\n", "{:#b}"])
    body = braces(values.ravel() if seed % 2 else values, form, random.integers(1, 9))
    sizes = "".join(f"[{size}]" for size in values.shape)
    assert np.array_equal(read_integer_table(write("t.h", f"int32_t t{sizes} = {body};")), values)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("int t[9] = {0, 1, 2,\n3", "line 1: the array that starts here is cut short"),
        ("int t[9] = {0, 1, 2};", "declared as [9], but holds 3 values"),
        ("#define N 3\nint t[N][N] = {0, 1, 2};", "declared as [3][3], but holds 3 values"),
        ("int t[3][2] = {{0, 1}, {2, 3}};", "holds 2 by 2 values"),
        ("int t[][2] = {{0, 1},\n{2}};", "line 2: the row that ends here has 1 items"),
        ("int t[][2] = {{0, 1}, 2};", "mixes rows with single numbers"),
        ("int t[] = {0, 1,\nMAX, 3};", "line 2: 'MAX' is not a plain number"),
        ("int t[] = {0, 256 - 1};", "'-' is not a plain number"),
        ("int t[] = {0, 256 -1};", "a comma is missing before '-1'"),
        ("int t[] = {0,, 1};", "a value is missing"),
        ("int t[] = {[1] = 5, 6};", "'=' is not a plain number"),
        ("int t[] = {000, 016, 032, 255};", "'016' starts with 0"),
        ("uint8_t t[] = {0, 256, 0, 256};", "256 does not fit the array's type"),
        ("int t[] = {0,\n#ifdef FAST\n1,\n#endif\n2};", "line 2: the preprocessor"),
        ("int a[] = {0, 255, 0, 255}, b[] = {0, 255, 0, 254};", "a[4] and b[4] could each be"),
        ("int a[] = {0, 255}, b[] = {0, 255};", "do not have the size of"),
        ("int t[] = {0, 1, 2, 3, 4};", "t[5] is not one square table"),
        (f"int t[][16] = {braces(OVERDRIVE[:, :-1])};", "17×16"),
    ],
    ids=lambda value: value[:24],
)
def test_what_only_a_compiler_could_tell_is_refused(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read_overdrive_table(write("t.h", text), 8)
