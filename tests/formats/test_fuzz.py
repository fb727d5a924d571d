"""No damage to a file may end in anything but a result or an InputError."""

import base64
import io
import os
import random
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from emulator import InputError
from emulator._analysis.calibration.sources import read_display
from emulator._captures.dumps import DumpOptions, open_dump
from emulator._captures.manifest import read_manifest
from emulator._formats.displays.edid import read_edid
from emulator._formats.displays.measurements import read_measurement_table, read_ti3
from emulator._formats.tables.grid import read_integer_table
from emulator._profile.compiled import load_compiled
from tests.support import files
from tests.support.data import ROOT, csv_text, noise, source_frames, write

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "250"))
TOKENS = [
    b"\0",
    b"\xff",
    b"\n",
    b",",
    b";",
    b'"',
    b" ",
    b"-",
    b".",
    b"#",
    b"/*",
    b"@",
    b"[",
    b"=",
    b"0",
]
TOKENS += [
    b"nan",
    b"1e308",
    b"-1e308",
    b"1e-320",
    b"9" * 30,
    b"9" * 5000,
    b"\xd9\xa3",
    b"\xc2\xb2",
    b"true",
]


def saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()


def image(kind, **options):
    return saved(lambda file: Image.fromarray(noise(6, 5, 3)).save(file, kind, **options))


def table(key):
    return lambda path: load_compiled("srgb-mode", {key: path})


def stage(kind, key="file"):
    return lambda path: load_compiled("ideal", {"pipeline": [kind], f"{kind}.{key}": path})


RGB = np.array([[0, 0, 0], [0.5, 0.5, 0.5], [1, 0, 0], [1, 1, 1]])
WORDS = files.CODES[:, 0].astype(">u2").tobytes()
ACROSS = "Measure;0;1;2\nIRE;0;50;100\nX;0.1;19;95\nY;0.1;20;100\nZ;0.1;22;109\ndE;-;1;2\n"
CASES = {
    "a.toml": (
        (ROOT / "assets/profiles/full.toml").read_bytes()
        + b"\nprimaries = [[0.6, 0.3], [0.3, 0.6], [0.1, 0.1]]",
        load_compiled,
    ),
    "pipeline.toml": ((ROOT / "assets/profiles/gpu-dither.toml").read_bytes(), load_compiled),
    "3d.cube": ((ROOT / "tests/stored/format-2/cube.cube").read_bytes(), stage("lut3d")),
    "knots.csv": ("in,out\n0,0\n128,99\n256,256\n", stage("lut")),
    "overdrive.csv": (",0,128,255\n0,0,170,255\n128,0,128,255\n255,0,90,255\n", stage("overdrive")),
    "overdrive.h": (
        "#define N 3\nu8 t[N][3] = { /* to */\n{0, 0xAA, 255u},\n{0, 128, 255}, {0, 90, 255}};",
        stage("overdrive"),
    ),
    "knots.h": ("int k[3 * 3] = {0, 0, 0, 99, 98, 97, 255, 255, 255}; // B G R", stage("lut")),
    "rgb.h": ("r = [0, .5f, 1]\ng = [0, 0.4, 1]\nb = [0, 8'h0, 1e0]", stage("lut")),
    "own.h": ("short t[][2] = {1, -2, 3, 4};", read_integer_table),
    "own.csv": ("a,b\n1,-2\n3,4\n", read_integer_table),
    "own.glsl": ((ROOT / "assets/examples/lfsr/lfsr.glsl").read_bytes(), stage("custom", "glsl")),
    "2.json": (
        (ROOT / "tests/stored/format-2/drive.npy.manifest.json").read_bytes(),
        lambda path: read_manifest(path).panel_light(path),
    ),
    "a.csv": (csv_text(files.FRACTIONS, "R,G,B"), table("gamma.file")),
    "a.cube": ("DOMAIN_MAX 1 2 3\n" + files.CUBE, table("gamma.file")),
    "a.cal": (files.cal(), table("gamma.file")),
    "a.hex": (files.HEX, table("gamma.file")),
    "a.icc": (files.icc(), table("gamma.file")),
    "a.coe": (files.coe(files.CODES[:, 0]), table("gamma.file")),
    "a.mif": (files.mif(files.CODES[:, 0]).replace("\n1 :", "\n[1..9] :"), table("gamma.file")),
    "words.hex": (files.intel_hex(WORDS, 8, 2), table("gamma.file")),
    "bytes.hex": (files.intel_hex(WORDS, 32), table("gamma.file")),
    "a.mem": ("".join(f"{code:010b}\n" for code in files.CODES[:, 0]), table("gamma.file")),
    "units.csv": (
        ",in,out,note\n0,0x0,0%,a\n1,8'h80,21 %,b\n2,0xff,100%,c\n",
        table("gamma.file"),
    ),
    "across.csv": (ACROSS, read_measurement_table),
    "curve-across.csv": (ACROSS, table("panel.curve_file")),
    "patches.csv": (
        "# R G B Y\n16 16 16 1 nit\n99 99 99 9 nit\n235 16 16 20 nit\n235 235 235 99 nit\n",
        table("panel.curve_file"),
    ),
    "edid.reg": ('"EDID"=hex:' + files.edid().hex(","), read_edid),
    "edid.dump": (
        files.edid_dump("{2:08x}  {0}  |.ab.|").replace("\n00000060", "\n*\n00000060"),
        read_edid,
    ),
    "edid.ps": ("\n".join(map(str, files.edid())), read_edid),
    "edid.plist": (base64.encodebytes(files.edid()), read_edid),
    "mft2.icc": (
        files.icc(A2B0=files.icc_lut(b"mft2", b"XYZ ", 2)),
        lambda path: read_display(path, False),
    ),
    "mab.icc": (
        files.icc(b"Lab ", A2B0=files.icc_lut(b"mAB ", b"Lab ", 3), **files.NO_MATRIX),
        lambda path: read_display(path, False),
    ),
    "curve.csv": (
        "code;R;G;B\n0;0,1;0,1;0,1\n128;20;21;22\n255;99;98;97\n",
        table("panel.curve_file"),
    ),
    "frc.txt": (files.FRC_TEXT, table("frc.file")),
    "frc.npy": (
        saved(lambda file: np.save(file, np.zeros((1, 4, 1, 1, 2), bool))),
        table("frc.file"),
    ),
    "a.ti3": (files.ti3(RGB, RGB**2 + 0.01) + files.cal(), read_ti3),
    "xyy.csv": (
        "R,G,B,x,y,Y\n0,0,0,.3,.3,0.1\n9,9,9,.3,.3,2\n255,255,255,.3,.3,99",
        read_measurement_table,
    ),
    "edid.txt": (files.edid_dump(), lambda path: read_display(path, False)),
    "display.icc": (files.icc(), lambda path: read_display(path, False)),
    "dump.hex": (
        "00 01 02\n0a 0b 0c\n",
        lambda path: list(open_dump(path, DumpOptions(size=(2, 1)), None).frames()),
    ),
    "a.json": (
        (ROOT / "tests/stored/format-1/drive.npy.manifest.json").read_bytes(),
        lambda path: read_manifest(path).panel_light(path),
    ),
    "a.ppm": (b"P6 2 1 1023\n" + bytes(12), source_frames),
    "a.pgm": (b"P2\n# c\n2 2\n9\n1 2 3 4\n", source_frames),
    "a.npy": (saved(lambda file: np.save(file, noise(2, 2, 2, 3))), source_frames),
    "a.png": (image("PNG"), source_frames),
    "a.gif": (image("GIF", save_all=True, append_images=[Image.new("RGB", (5, 6))]), source_frames),
    "a.tif": (image("TIFF"), source_frames),
    "a.y4m": (b"YUV4MPEG2 W2 H2 F30:1 C444\n" + 2 * (b"FRAME\n" + bytes(12)), source_frames),
}


def damaged(data, generator):
    for _ in range(generator.choice([1, 1, 2, 4])):
        start = generator.randrange(len(data) + 1)
        stop = start + generator.choice([0, 1, 1, 2, 9, len(data)])
        other = generator.randrange(len(data) + 1)
        piece = generator.choice(
            [b"", generator.choice(TOKENS), generator.randbytes(1), data[other : other + 20]]
        )
        data = data[:start] + piece + data[stop:]
    return data


@pytest.mark.parametrize("name", CASES)
def test_damaged_files(name):
    content, read = CASES[name]
    clean, generator = write(name, content).read_bytes(), random.Random(name)
    with warnings.catch_warnings(action="ignore"):
        read(Path(name))
        for _ in range(ROUNDS):
            Path(name).unlink()  # Some file systems flush to the disk when a file is written over.
            with suppress(InputError):
                read(write(name, damaged(clean, generator)))
