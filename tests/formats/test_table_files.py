import re
import warnings
from pathlib import Path

import numpy as np
import pytest

from emulator import EmulatorWarning, InputError
from emulator._formats.displays.curve import read_curve
from emulator._formats.displays.edid import read_edid
from emulator._formats.tables.frc_table import frc_table_bytes, read_frc_table
from emulator._profile.compiled import load_compiled
from emulator._stages.frc.patterns import pattern_table
from tests.support import files
from tests.support.data import SAMPLES, csv_text, needs_samples, stage_of, write
from tests.support.files import CODES, FRACTIONS


def lut(name, content=None):
    path = name if content is None else write(name, content)
    return stage_of(load_compiled("srgb-mode", {"gamma.file": path}), "gamma").lut.T


def decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


ANY_TEXT = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without mark": lambda text: text.encode("utf-16-le"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "code page": lambda text: f"# Größe\n{text}".encode("cp1252"),
    "blank rows": lambda text: "\n" + text.replace("\n", "  \n\n"),
    "no last line end": str.rstrip,
    "upper case": str.upper,
    "lower case": str.lower,
}
DELIMITED = ANY_TEXT | {
    "semicolons": lambda text: decimal_commas(text.replace(",", ";")),
    "tabs": lambda text: decimal_commas(text.replace(",", "\t")),
    "spaces": lambda text: text.replace(",", "   "),
    "spaces and decimal commas": lambda text: decimal_commas(text.replace(",", " ")),
    "padded": lambda text: text.replace(",", " , "),
    "quoted": lambda text: decimal_commas(re.sub(r"([^,\n]+)", r'"\1"', text)),
    "title": lambda text: f"sep=,\nGamma 2.2 table, made 2024\n,,\n{text}",
    "empty column": lambda text: text.replace("\n", ",\n"),
    "no heading": lambda text: text.partition("\n")[2],
    "columns reversed": lambda text: "\n".join(
        ",".join(row.split(",")[::-1]) for row in text.splitlines()
    ),
}
INTERPOLATED = np.floor(
    1020
    * np.column_stack([np.interp(np.arange(256), np.linspace(0, 255, 17), c) for c in FRACTIONS.T])
    + 0.5
)


@pytest.mark.parametrize("saved", DELIMITED.values(), ids=DELIMITED)
def test_csv_as_people_save_it(saved):
    assert np.array_equal(lut("codes.csv", saved(csv_text(CODES, "R,G,B"))), CODES)
    assert np.array_equal(
        lut("fractions.csv", saved(csv_text(FRACTIONS, "Red,Green,Blue"))), INTERPOLATED
    )
    assert np.array_equal(
        lut("one.csv", saved(csv_text(FRACTIONS[:, :1], "value"))), INTERPOLATED[:, [0, 0, 0]]
    )
    curve = read_curve(write("curve.csv", saved("code,Y\n255,100.5\n0,0.5\n51,10.25\n51,10.75\n")))
    assert curve.tolist() == [[0, 0], [0.2, 0.1], [1, 1]]


@pytest.mark.parametrize("saved", ANY_TEXT.values(), ids=ANY_TEXT)
def test_other_text_as_people_save_it(saved):
    assert np.array_equal(lut("a.cube", saved(files.CUBE)), INTERPOLATED)
    assert np.array_equal(lut("a.CAL", saved(files.cal())), INTERPOLATED)
    assert np.array_equal(lut("a.hex", saved(files.HEX)), CODES)
    assert np.array_equal(
        read_frc_table(write("a.txt", saved(files.FRC_TEXT))), pattern_table("block-4x2", 2)
    )
    assert read_edid(write("edid.txt", saved(files.edid_dump()))).gamma == 2.4


def test_index_columns_thousands_and_decimal_commas():
    indexed = np.column_stack([np.arange(256), CODES])[::-1]
    assert np.array_equal(lut("a.csv", csv_text(indexed, "input,R,G,B")), CODES)
    grouped = "".join(";".join(f"{value:,.1f}" for value in row) + "\n" for row in CODES)
    assert np.array_equal(lut("a.csv", grouped), CODES)
    assert np.array_equal(lut("a.cube", decimal_commas(files.CUBE)), INTERPOLATED)


def test_a_cubes_domain_is_honoured_and_its_values_are_clipped():
    iridas = lut("a.cube", "LUT_1D_SIZE 2\nDOMAIN_MIN 0 -1 0\nDOMAIN_MAX 2 1 0.5\n0 0 -1\n1 1 2\n")
    assert iridas[[0, 51, 255]].tolist() == [[0, 510, 0], [102, 612, 204], [510, 1020, 1020]]
    assert (
        lut("b.cube", "LUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE 0 4\n0 0 0\n1 1 1\n")[255].tolist()
        == [255] * 3
    )


def test_hex_in_its_other_forms():
    packed = "@0 /* R G B\n packed */\n" + "".join(
        f"{r << 20 | g << 10 | b:09_x}\n" for r, g, b in CODES
    )
    assert np.array_equal(lut("a.mem", packed), CODES)
    assert np.array_equal(
        lut("b.mem", " ".join(f"0x{code:X}" for code in CODES[:, 0])), CODES[:, [0, 0, 0]]
    )


def test_an_icc_profiles_vcgt():
    assert np.abs(lut("a.icc", files.icc()) - INTERPOLATED).max() <= 1


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.cube", "LUT_3D_SIZE 2\n0 0 0", "3D LUT, which mixes the channels"),
        ("a.cube", "LUT_1D_SIZE 3\n0 0 0\n1 1 1", "2 rows and LUT_1D_SIZE says 3"),
        ("a.cube", "LUT_1D_SIZE 2\n0 0 0\n1 nan 1", "line 3: 'nan'"),
        ("a.cal", files.cal()[:-20], "cut short"),
        ("a.icc", files.icc()[:200], "damaged or truncated"),
        ("a.hex", files.HEX.replace("3fc", "3xc"), "line 257: '3xc' has unknown"),
        ("a.hex", "@10 0", "gap"),
        ("a.csv", csv_text(CODES[:255]), "255 rows"),
        ("a.csv", csv_text(CODES * 2), "line 120: 1028 is not a 10-bit code"),
        ("a.csv", csv_text(CODES + 0.5), "line 1: 0.5 is not"),
        ("a.csv", "0,O,0\n0.5,0.5,0.5\n1,1,1", "line 1: 'O'"),
        ("a.csv", "0,0,0\n0.5,0.5\n1,1,1", "line 2: it has 2 values"),
        ("a.csv", "R,G,B\n#DIV/0!,0,0\n0.5,0.5,0.5\n1,1,1", "line 2: '#DIV/0!'"),
        ("a.csv", "R,G,B\n0,0,\n0.5,0.5,\n1,1,", "none for B"),
        ("a.csv", csv_text(CODES[:, 1:]), "from 0 to full scale"),
        ("a.csv", "0,0,0\nNaN,0.5,0.5\n1,1,1", "line 2: 'NaN'"),
        ("a.csv", "0;0;0\n1,000;1;1\n1;1;1", "line 2: the comma in '1,000' could mark"),
        ("a.csv", b"\x89PNG\0\0\1\2\3\4", "not a text file"),
        ("a.csv", "0\n" * 140_000, "limit of 131,072"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_bad_table_names_the_cause(name, content, words):
    with pytest.raises(InputError, match=re.escape(words)):
        lut(name, content)


def test_a_file_past_the_limit_is_refused_unread():
    with Path("big.csv").open("wb") as file:
        file.truncate(1 << 36)
    with pytest.raises(InputError, match="limit of 32 MiB"):
        lut("big.csv")


def test_a_curve_must_rise_and_reach_full_drive():
    assert read_curve(write("a.csv", "0,1\n100,51\n101,50.5\n255,101"))[:, 1].tolist() == [
        0,
        0.5,
        0.5,
        1,
    ]
    with pytest.raises(InputError, match="line 3: the curve turns back"):
        read_curve(write("a.csv", "0,1\n100,51\n101,30\n255,101"))
    with pytest.raises(InputError, match="full scale"):
        read_curve(write("a.csv", "0,1\n100,51\n240,101"))


@pytest.mark.parametrize("name", ["a.npy", "a.txt"])
@pytest.mark.parametrize("channels", [1, 3, 4])
def test_frc_tables_round_trip(name, channels):
    raised = np.random.default_rng(0).random((3, 4, channels, 2, 5)) < 0.5
    assert np.array_equal(read_frc_table(write(name, frc_table_bytes(raised, Path(name)))), raised)


def test_a_bad_frc_table_names_the_cause():
    def load(name):
        return load_compiled("frc", {"frc.file": name})

    for array, words in (
        (np.zeros((4, 4, 2, 2, 2)), "1, 3 or 4 channels"),
        (np.full((4, 4, 1, 2, 2), 2), "only 0 and 1"),
        (np.zeros((1025, 4, 1, 1, 1)), "limit of 1024 frames"),
        (np.array([{}]), "not plain numbers"),
        (pattern_table("bayer", 3), "has 8 residues.*needs 4"),
    ):
        np.save("a.npy", array)
        with pytest.raises(InputError, match=words):
            load("a.npy")
    for right, wrong, words in (
        ("residue 2", "residue 1", "line 7: line 2 already"),
        ("## .# ## #.", "## .# ##", "line 12: the rows below"),
        ("table 1", "table 2", "format 1, not 2"),
        (".. #. .. .#", ".. #? .. .#", "line 6"),
    ):
        with pytest.raises(InputError, match=words):
            load(write("a.txt", files.FRC_TEXT.replace(right, wrong)))
    with pytest.warns(EmulatorWarning, match="not sound: at residue 3"):
        load(write("a.txt", files.FRC_TEXT.replace("## .# ## #.", "## ## ## #.")))
    with warnings.catch_warnings(action="error"):
        load(write("a.txt", files.FRC_TEXT))


@pytest.mark.parametrize(
    "line", ["{0}", "\t\t{1}", "{2:08x}: {3}  ....ab..", "{2:08x}  {0}  |.ab.|", "{2:04x}: {0}"]
)
def test_edid_dumps(line):
    edid = read_edid(write("a.txt", files.edid_dump(line)))
    assert edid == read_edid(write("a.bin", files.edid()))
    assert (edid.name, edid.bits, edid.gamma, edid.refresh_hz) == ("ABC 1234", 6, 2.4, 60)
    assert np.allclose(
        edid.chromaticities, [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06], [0.3127, 0.329]], atol=6e-4
    )


@needs_samples
def test_luts_from_real_tools():
    assert lut(SAMPLES / "lut/iridas_1d_domain.cube")[255].tolist() == [1020, 1020, 1020]
    assert lut(SAMPLES / "lut/iridas_1d_domain.cube")[51].tolist() == [204, 204, 204]
    assert lut(SAMPLES / "lut/ocio_1d.cube")[[0, 255]].tolist() == [[408, 0, 0], [816, 0, 1020]]
    assert lut(SAMPLES / "lut/thinkpad_x61.cal")[255].tolist() == [844, 753, 955]
    assert (np.diff(lut(SAMPLES / "icc/macbookpro2013.icc"), axis=0) >= 0).all()
    with pytest.raises(InputError, match="3D LUT"):
        lut(SAMPLES / "lut/bare_3d.cube")
