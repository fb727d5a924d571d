"""Tables as people, spreadsheets and instruments lay them out: read rightly, or refused by name."""

import re
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emulator import InputError
from emulator._analysis.calibration.sources import read_display
from emulator._colour.curves import Fractions
from emulator._formats.displays.curve import read_curve
from emulator._formats.displays.measurements import read_measurement_table
from emulator._formats.luts.read import read_lut
from emulator._formats.tables.delimited import read_table
from emulator._formats.tables.frc_table import read_frc_table
from tests.support.data import csv_text, write
from tests.support.files import CODES


def laid_out(heading, row, records):
    return "".join([f"{heading}\n" if heading else "", *(f"{row.format(**r)}\n" for r in records)])


def across(text, delimiter=","):
    rows = [line.split(",") for line in text.splitlines()]
    return "".join(delimiter.join(column) + "\n" for column in zip(*rows, strict=True))


def check_note(said, words):
    assert words in said if words else not said


def cases(table):
    return pytest.mark.parametrize("case", table.values(), ids=table)


def gamma(heading, row):
    records = [
        {"i": i, "n": i + 1, "f": i / 255, "r": r, "g": g, "b": b, "share": r / 1020}
        for i, (r, g, b) in enumerate(CODES.tolist())
    ]
    return laid_out(heading, row, records)


def lut(text):
    found = read_lut(write("a.csv", text), 256, 10)
    if isinstance(found, Fractions):
        return np.round(1020 * found.at(np.linspace([0] * 3, 1, 256)))
    return found


RED = CODES[:, [0, 0, 0]]
GAMMA_TABLES = {
    "plain": (gamma("R,G,B", "{r},{g},{b}"), CODES, ""),
    "no heading": (gamma("", "{i},{r},{g},{b}"), CODES, ""),
    "0x": (gamma("index,value", "{i},0x{r:03X}"), RED, ""),
    "0x without heading": (gamma("", "0x{i:02x} 0x{r:x}"), RED, ""),
    "Verilog": (gamma("addr,R,G,B", "8'd{i},10'h{r:x},'d{g},10'b{b:_b}"), CODES, ""),
    "data sheet": (gamma("Address\tData", "{i:02X}h\t{r:03X}h"), RED, ""),
    "hex by heading": (gamma("gray,out (hex)", "{i},{r:03X}"), RED, ""),
    "decimal beside hex": (gamma("in,dec,hex", "{i},{r},{r:X}"), RED, "did not use 'hex'"),
    "%b": (gamma("", "{r:010b}"), RED, ""),
    "percent": (gamma("input,output", "{f:.3%},{share:.3%}"), RED, "percent"),
    "percent by heading": (
        gamma("Out [%],In [%]", "{share:.3%},{f:.3%}").replace("%,", ",").replace("%\n", "\n"),
        RED,
        "percent",
    ),
    "fractions under %": (gamma("in %,out %", "{f},{share}"), RED, ""),
    "camel case": (gamma("LutB,LutG,LutR", "{b},{g},{r}"), CODES, "'LutR', 'LutG' and 'LutB' as"),
    "run together": (gamma("GOUT,BOUT,ROUT,IN", "{g},{b},{r},{i}"), CODES, "'IN' as the input"),
    "siblings": (gamma("bcurve,gcurve,rcurve", "{b},{g},{r}"), CODES, "read 'rcurve'"),
    "numbered": (gamma("ch2,ch1,ch0", "{b},{g},{r}"), CODES, "read 'ch0'"),
    "lettered": (gamma("A,B,C,D", "{i},{r},{g},{b}"), CODES, "no heading names"),
    "order in a comment": (gamma("# order: BGR", "{b},{g},{r}"), CODES, "read 'R'"),
    "BGR in passing": (gamma("# for a BGR panel", "{r},{g},{b}"), CODES, "over 'for a BGR panel'"),
    "MATLAB": (gamma("% B[9:0] G[9:0] R[9:0]", "{b} {g} {r}"), CODES, "read 'R[9:0]'"),
    "wrapped": (gamma('"out\n(10 bit)","in\n(8 bit)"', "{r},{i}"), RED, "'in (8 bit)' as"),
    "a title of two words": (gamma("Gamma table", "{f} {share}"), RED, "by position"),
    "a title of three": (gamma("Gamma table 10bit", "{r} {g} {b}"), CODES, "passed over"),
    "ranges below": (gamma("R,G,B\n0..1023,0..1023,0..1023", "{r},{g},{b}"), CODES, "passed over"),
    "German": (gamma("Blau;Grün;Rot", "{b};{g};{r}"), CODES, "'Rot', 'Grün' and 'Blau'"),
    "out before in": (gamma("out,in", "{r},{i}"), RED, "'in' as the input"),
    "index and code": (gamma("code,index", "{r},{i}"), RED, "'index' as the input"),
    "index, in, out": (gamma("No.,Input,Output", "{n},{i},{r}"), RED, "did not use 'No.'"),
    "from 1": (gamma("n,R,G,B", "{n},{r},{g},{b}"), CODES, "counts from 1"),
    "pandas": (gamma(",in,out", "{i},{i},{r}"), RED, "did not use column 1"),
    "pandas twice": (gamma(",Unnamed: 0,B,G,R", "{i},{i},{b},{g},{r}"), CODES, "did not use"),
    "pandas from an array": (gamma(",0,1,2", "{i},{r},{g},{b}"), CODES, "no heading names"),
    "R's row names": (gamma('"B" "G" "R"', '"{n}" {b} {g} {r}'), CODES, "counts from 1"),
    "numpy": (gamma("# B G R", "{b:e} {g:e} {r:e}"), CODES, "'R', 'G' and 'B' as"),
    "in and out for each": (
        gamma("Rin,Rout,Gin,Gout,Bin,Bout", "{i},{r},{i},{g},{i},{b}"),
        CODES,
        "'Bout' as R, G, B",
    ),
    "merged headings": (gamma("Input,Output,,\n,B,G,R", "{i},{b},{g},{r}"), CODES, "'Output R'"),
    "target beside": (gamma("gray,ideal,LUT", "{i},{share},{r}"), RED, "did not use 'ideal'"),
    "remarks": (gamma("R,G,B,comment", "{r},{g},{b},ok"), CODES, "did not use 'comment'"),
    "settings above": (gamma("Entries,256\nBits,10\nout,in", "{r},{i}"), RED, "'in' as the input"),
    "Markdown": (gamma("| B | G | R |\n|---|---|---|", "| {b} | {g} | {r} |"), CODES, "read 'R'"),
    "C rows": (gamma("", "{{{r}, {g}, {b}}}, // {i}"), CODES, ""),
    "C block": (csv_text(RED[:, 0].reshape(16, 16)), RED, "row by row"),
    "one row": (csv_text(RED.T[:1]), RED, "across"),
    "across": (across(gamma("level,B,G,R", "{i},{b},{g},{r}")), CODES, "across"),
    "across without headings": (csv_text(CODES.T), CODES, "across"),
    "title": (gamma("Gamma table of panel A", "{r},{g},{b}") + "End\n", CODES, "A' and 'End'"),
}
BAD_GAMMA_TABLES = {
    "bare hex": (gamma("index,value", "{i},{r:03X}"), 'or "hex" in the heading'),
    "unknown notation": (gamma("index,value", "{i},${r:03X}"), "'$000' in 'value'"),
    "unknown notation, no heading": (gamma("", "{i},<{r}>"), "'<0>' in column 2"),
    "one channel unread": (gamma("R,G,B", "{r},{g},<{b}>"), "'<0>' in 'B'"),
    "two outputs": (
        gamma("in,out A,out Z2", "{i},{r},{g}").replace(" Z2", " C"),
        "'out A' and 'out C'",
    ),
    "three versions": (
        gamma("in,out old,out new,out final", "{i},{r},{g},{b}"),
        "'out final' could",
    ),
    "three gammas": (gamma("in,gamma 2.0,gamma 2.2,gamma 2.4", "{i},{r},{g},{b}"), "could each"),
    "index twice": (gamma("", "{i},{i},{r}"), "only count the rows"),
    "first row lost": ("R,G,B\nNaN,NaN,NaN\n0.5,0.5,0.5\n1,1,1", "line 2: 'NaN'"),
    "no output": (gamma(",input", "{i},{i}"), "no column is the output"),
    "W": (gamma("R,G,B,W", "{r},{g},{b},{i}"), "no table for 'W'"),
    "3D": (gamma("R in,G in,B in,R,G,B", "{i},{i},0,{r},{g},{b}"), "3D LUT"),
    "luminance": (gamma("gray,out", "{i},{r} cd/m2"), "panel.curve_file"),
    "legal range": ("in,out\n16,0\n128,0.5\n235,1\n", "'in' is taken as the input"),
    "some percent": ("in,out\n0,0\n0.5,0.2\n1,100%\n", "line 3: '0.2' is not in %"),
    "headings too few": (gamma("B,G", "{b},{g},{r},{r},{r}"), "cannot match the headings 'B,G'"),
    "five unnamed": (gamma("", "{i},{r},{g},{b},{b}"), "column 4 and column 5"),
}


@cases(GAMMA_TABLES)
def test_gamma_tables(case, note):
    text, codes, words = case
    assert np.array_equal(lut(text), codes)
    check_note(note(), words)


@cases(BAD_GAMMA_TABLES)
def test_a_doubtful_gamma_table_is_refused(case):
    with pytest.raises(InputError, match=re.escape(case[1])):
        lut(case[0])


DRIVES = np.array([0, 0.2, 0.4, 0.8, 1])
GAMMAS = np.array([2.2, 2.0, 2.4])
WHITE = np.array([0.31, 0.33, 0.36]) / 0.33


def greys(heading, row):
    records = []
    for i, drive in enumerate(DRIVES):
        r, g, b = 0.25 + 249.75 * drive**GAMMAS
        records.append(
            {"i": i, "n": i + 1, "v": round(255 * drive), "p": round(100 * drive)}
            | {"legal": 16 + 219 * drive, "target": 260 * drive**2.4, "fl": r / 3.4262591}
            | dict(zip("XYZ", r * WHITE, strict=True))
            | {"r": r, "g": g, "b": b, "from1": round(255 * drive) + 1}
            | {"cct": "6504K" if drive else "----"}
        )
    return laid_out(heading, row, records)


RAMPS = {
    "plain": (greys("drive,luminance", "{v},{Y}"), ""),
    "no heading": (greys("", "{v} {Y}"), ""),
    "percent": (greys("drive,luminance", "{p}%,{Y}"), ""),
    "units": (greys("drive,luminance", "{v},{Y} cd/m²"), ""),
    "units after blanks": (greys("Gray  Lv (cd/m2)", "{p} %  {Y} nits"), ""),
    "row of units": (greys("Lv,Level\ncd/m2,%", "{Y},{p}"), "'Level %' as the drive"),
    "aligned by blanks": (greys("Measured light    Gray level", "{Y}   {v}"), "'Gray level' as"),
    "foot-lamberts": (greys("IRE,ftL", "{p},{fl}"), None),
    "pandas": (greys(",gray,Lv", "{i},{v},{Y}"), "did not use column 1"),
    "L,x,y": (greys("gray,Lv,x,y", "{v},{Y},0.31,0.33"), None),
    "x,y,Y": (greys("x,y,Y,code", "0.31,0.33,{Y},{v}"), "'code' as the drive"),
    "lower case XYZ": (greys("grey,x,y,z", "{v},{X},{Y},{Z}"), None),
    "R,G,B,Y": (greys("R,G,B,Y", "{v},{v},{v},{Y}"), ""),
    "R,G,B,Y without heading": (greys("", "{v},{v},{v},{Y}"), None),
    "target": (greys("gray,target Y,measured Y", "{v},{target},{Y}"), "did not use 'target Y'"),
    "target after": (greys("gray,measured,ideal", "{v},{Y},{target}"), "did not use 'ideal'"),
    "normalised copy": (greys("gray,Y norm,Y", "{v},{p},{Y}"), "did not use 'Y norm'"),
    "legal range": (greys("code,Y", "{legal},{Y}"), "legal range"),
    "from 1": (greys("level,nits", "{from1},{Y}"), "counts from 1"),
    "code and percent": (greys("Level,IRE,Y", "{v},{p},{Y}"), "did not use 'IRE'"),
    "patch names": (greys("name,code,Y", "Grey {p}%,{v},{Y}"), "did not use 'name'"),
    "L for level": (greys("L,Y", "{v},{Y}"), "do not tell drive"),
    "French": (greys("Niveau de gris;Luminance", "{v};{Y}"), "by position"),
    "full-width": (greys("階調,輝度", "{p}\uff05,{Y}"), ""),
    "gnuplot": (greys("# panel 7\n# Lv gray", "{Y} {v}"), "'gray' as the drive"),
    "across": (across(greys("gray,Lv", "{v},{Y}")), "across"),
    "CA-410": (
        greys(
            "Model,CA-410\nProbe,CA-P427\n\nNo.,Time,R,G,B,Lv[cd/m2],x,y,Tcp[K],duv,u',v'",
            "{n},12:00:0{i},{v},{v},{v},{Y},0.3100,0.3300,{cct},0.003,0.196,0.469",
        ),
        "'Tcp[K]', 'duv'",
    ),
    "HCFR": (
        across(
            greys("Measure,IRE,X,Y,Z,R,G,B,ColorTemp", "{i},{p},{X},{Y},{Z},{r},{g},{b},{cct}"), ";"
        ),
        "across; did not use 'Measure'",
    ),
    "CalMAN": (
        across(
            greys(
                ",Stimulus,Target x:CIE31,Target y:CIE31,Target Y,x: CIE31,y: CIE31,Y,ΔE 2000",
                "Point {n},{p}%,0.3127,0.329,{target},0.31,0.33,{Y},0.5",
            ),
            "\t",
        ),
        "'Target Y'",
    ),
    "DisplayCAL": (
        greys(
            "SAMPLE_ID,RGB_R,RGB_G,RGB_B,XYZ_X,XYZ_Y,XYZ_Z,LAB_L,LAB_A,LAB_B",
            "{n},{p},{p},{p},{X},{Y},{Z},{p},0,0",
        ),
        "'LAB_L', 'LAB_A' and 'LAB_B'",
    ),
    "merged headings": (
        greys(",Target,,,Measured,,\ngray,x,y,Y,x,y,Y", "{v},0.3127,0.329,{target},0.31,0.33,{Y}"),
        "'Measured Y' as",
    ),
}
BAD_RAMPS = {
    "two luminances": (greys("gray,Lv 1,Lv 2", "{v},{r},{g}"), "'Lv 1' and 'Lv 2' could each"),
    "two drives": (
        greys("gray,level,Y", "{v},{i},{Y}").replace(",4,", ",255,"),
        "'gray' and 'level'",
    ),
    "unknown unit": (greys("drive,luminance", "{v},{Y} foo"), "'0.25 foo' in 'luminance'"),
    "drive in labels": (greys("patch,Y", "G{v},{Y}"), "'G0' in 'patch'"),
    "mixed units": ("gray,Y\n0,1 nit\n128,20 fL\n255,99 nit\n", "line 3: '20 fL' is not in cd/m2"),
    "no white": ("gray,Y\n0%,1\n31%,9\n63%,40\n", "'gray' runs from 0 to 63"),
    "only a target": (greys("gray,target Y,panel 7", "{v},{target},{Y}"), "'target Y' is a target"),
    "runs": (greys("gray,run 1,run 2,run 3", "{v},{r},{g},{b}"), "'run 3' could each"),
    "Lab": (greys("R,G,B,L,a,b", "{v},{v},{v},{p},0,0"), "'L', 'a' and 'b'"),
    "lightness": (greys("gray,L*", "{v},{p}"), "'L*'"),
    "only colour": (greys("gray,x,y", "{v},0.31,0.33"), "'x' and 'y'"),
    "L,x,y without heading": (greys("", "{v},{Y},0.3{i},0.3{n}"), "column 3"),
}


@cases(RAMPS)
def test_a_ramp_as_a_curve(case, note):
    curve = read_curve(write("a.csv", case[0]))
    assert curve == pytest.approx(np.column_stack([DRIVES, DRIVES**2.2]))
    if case[1] is not None:
        check_note(note(), case[1])


@cases(RAMPS)
def test_a_ramp_as_measurements(case, note):
    readings = read_measurement_table(write("a.csv", case[0]))
    assert readings.rgb == pytest.approx(np.tile(DRIVES[:, None], 3))
    assert readings.xyz[:, 1] == pytest.approx(0.25 + 249.75 * DRIVES**2.2)
    assert readings.is_absolute
    if readings.has_colour:
        assert readings.xyz[-1] == pytest.approx(250 * WHITE)
    if case[1] is not None:
        check_note(note(), case[1])


@cases(BAD_RAMPS)
@pytest.mark.parametrize("read", [read_curve, read_measurement_table])
def test_a_doubtful_ramp_is_refused(case, read):
    with pytest.raises(InputError, match=re.escape(case[1])):
        read(write("a.csv", case[0]))


CHANNEL_CURVES = {
    "plain": (greys("drive,R,G,B", "{v},{r},{g},{b}"), ""),
    "no heading": (greys("", "{v},{r},{g},{b}"), "no heading names the channels"),
    "L for level": (greys("L,R,G,B", "{v},{r},{g},{b}"), ""),
    "Yb,Yg,Yr": (greys("Yb,Yg,Yr,gray", "{b},{g},{r},{v}"), "'Yr', 'Yg' and 'Yb'"),
    "xyY of each": (
        greys("gray,Rx,Ry,RY,Gx,Gy,GY,Bx,By,BY", "{v},.64,.33,{r},.3,.6,{g},.15,.06,{b}"),
        "did not use 'Rx', 'Ry'",
    ),
    "a ramp after a ramp": (
        greys("R,G,B,Y", "{v},0,0,{r}") + greys("", "0,{v},0,{g}") + greys("", "0,0,{v},{b}"),
        "a ramp of each channel",
    ),
}


@cases(CHANNEL_CURVES)
def test_a_curve_for_each_channel(case, note):
    curve = read_curve(write("a.csv", case[0]))
    assert curve == pytest.approx(np.column_stack([DRIVES, DRIVES[:, None] ** GAMMAS]))
    check_note(note(), case[1])


def test_ramps_told_apart_by_a_label_are_not_averaged():
    text = greys("unit,gray,Y", "left,{v},{r}") + greys("", "right,{v},{p}")
    with pytest.raises(InputError, match=r"no repeats.*'unit'"):
        read_curve(write("a.csv", text))


def test_a_curve_without_drive_says_that_its_steps_are_even(note):
    curve = read_curve(write("a.csv", "No,Y\n1,0\n2,20\n3,100\n"))
    assert curve.tolist() == [[0, 0], [0.5, 0.2], [1, 1]]
    assert "even steps" in note()


def test_luminance_in_percent_is_relative():
    assert not read_measurement_table(write("a.csv", "gray,T\n0,1%\n9,2%\n255,100%")).is_absolute


def test_a_grid_keeps_its_heading_row_and_column():
    table = read_table(
        write("a.csv", "from\\to,0,128,255\n0,0,150,255\n128,0,128,255\n255,0,99,255")
    )
    assert [column.heading.text for column in table.columns] == ["from\\to", "0", "128", "255"]
    assert table.columns[2].values.tolist() == [150, 128, 99]


def test_the_command_prints_the_note_once(cli):
    write("a.csv", GAMMA_TABLES["camel case"][0])
    said = cli("profiles srgb-mode --set gamma.file=a.csv").err
    assert said.count("panelemu: note:") == len(said.splitlines()) == 1


NOTATIONS = ["{}", "0x{:x}", "10'h{:03X}", "'d{}", "{}.0", '"{}"', "{} LSB"]
NAMES = [
    ("R", "G", "B"),
    ("red", "green", "blue"),
    ("lut_r", "lut_g", "lut_b"),
    ("OutR", "OutG", "OutB"),
]


@settings(max_examples=60)
@given(
    seed=st.integers(0, 99),
    order=st.permutations(range(5)),
    names=st.sampled_from(NAMES),
    notations=st.lists(st.sampled_from(NOTATIONS), min_size=4, max_size=4),
    delimiter=st.sampled_from(",;\t"),
    start=st.integers(0, 1),
    is_across=st.booleans(),
)
def test_headings_decide_in_any_order_and_notation(
    seed, order, names, notations, delimiter, start, is_across
):
    random = np.random.default_rng(seed)
    codes, rows = random.integers(0, 1024, (64, 3)), random.permutation(64)
    numbers = np.column_stack([codes[rows], rows + start]).T.tolist()
    columns = [
        [name, *map(notation.format, values)]
        for name, notation, values in zip([*names, "input"], notations, numbers, strict=True)
    ]
    grid = np.array([*columns, ["remark", *["fine"] * 64]])[order]
    path = write("a.csv", csv_text(grid if is_across else grid.T, delimiter=delimiter))
    assert np.array_equal(read_lut(path, 64, 10), codes)


@pytest.mark.parametrize(
    ("name", "read"),
    [
        *(
            (name, lambda path: read_lut(path, 256, 10))
            for name in ("a.csv", "a.cube", "a.cal", "a.mif")
        ),
        ("frc.txt", read_frc_table),
        ("a.ti3", lambda path: read_display(path, False)),
    ],
)
def test_reading_stops_at_the_row_limit(name, read, monkeypatch):
    monkeypatch.setattr("emulator._base.limits.TABLE_ROWS", 1000)
    path = write(name, "0 0 0\n" * 500_000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="more rows than the limit of 1,000"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 40 << 20
    finally:
        tracemalloc.stop()
