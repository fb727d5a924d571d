"""EDIDs as each system dumps them, and ICC profiles that hold a table."""

import base64
import io
import struct
import textwrap

import numpy as np
import pytest
from PIL import Image, ImageCms

from emulator import InputError
from emulator._analysis.calibration.display import CURVE_DRIVES
from emulator._analysis.calibration.sources import read_display
from emulator._colour.difference import colour_cube
from emulator._formats.displays.edid import read_edid
from emulator._formats.displays.icc import IccProfile
from emulator._formats.displays.icc_lut import lut_xyz
from tests.support import files
from tests.support.data import write

EDID = files.edid()
KEY = r"HKEY_LOCAL_MACHINE\SYSTEM\CurrentControlSet\Enum\DISPLAY\ABC1234\4&1f&0\Device Parameters"


def rows(form, length=16):
    return "".join(
        form(start, EDID[start : start + length]) + "\n" for start in range(0, 128, length)
    )


def squeezed(text):
    """Rows 5 and 6 are both zeros."""
    lines = text.splitlines()
    return "\n".join([*lines[:6], "*", *lines[7:]])


DUMPS = {
    "sysfs with an extension": EDID + bytes([2]) + bytes(127),
    "regedit": (
        f'Windows Registry Editor Version 5.00\r\n\r\n[{KEY}]\r\n"EDID"=hex:'
        + "\\\r\n  ".join(textwrap.wrap(EDID.hex(","), 75))
    ).encode("utf-16"),
    "reg query": f"{KEY}\n    EDID    REG_BINARY    {EDID.hex().upper()}\n",
    "PowerShell": "\r\n".join(map(str, EDID)).encode("utf-16"),
    "PowerShell list": "EDID : {" + ", ".join(map(str, EDID)) + "}",
    "Format-Hex": "   Offset Bytes\n          00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\n"
    + rows(lambda at, row: f"{at:016X} {row.hex(' ').upper()} {'ab' if at else ''} ÿÿ"),
    "BitConverter": EDID.hex("-").upper(),
    "unpadded": " ".join(f"{byte:X}" for byte in EDID),
    "ioreg": f'    | |   "IODisplayEDID" = <{EDID.hex()}>\n    | |   "DisplayProductID" = 4660',
    "plist": "<data>\n\t" + base64.encodebytes(EDID).decode().replace("\n", "\n\t") + "</data>",
    "xrandr": "eDP-1 connected\n\tEDID: \n"
    + rows(lambda _, row: f"\t\t{row.hex()}")
    + "\tBorder: 0",
    "Xorg log": rows(lambda at, row: f"[ 9.{at:03}] (II) modeset(0): \t{row.hex()}"),
    "dmesg": rows(lambda at, row: f"[ 1.{at:03}] \t[00] GOOD {row.hex(' ')}"),
    "bars": rows(lambda at, row: f"{at // 16}  | {row.hex(' ')}"),
    "rows of ten": rows(lambda at, row: f"{at:03} | {row.hex(' ')}", 10),
    "hexdump -C": squeezed(
        rows(lambda at, row: f"{at:08x}  {row.hex(' ')}  |{'ab' if at else '..'} cd|")
    ),
    "hexdump": squeezed(
        rows(lambda at, row: f"{at:07x} " + " ".join(f"{w:04x}" for w in struct.unpack("<8H", row)))
    ),
    "od": squeezed(rows(lambda at, row: f"{at:07o} {row.hex(' ')}")),
    "C array": "u8 edid[128] = {\n"
    + rows(lambda at, row: "".join(f"0x{byte:02x}, " for byte in row) + f"/* {at:02} */", 8)
    + "};",
    "the same monitor twice": files.edid_dump() * 2,
}


@pytest.mark.parametrize("name", DUMPS)
def test_edid_as_each_system_dumps_it(name):
    assert read_edid(write("a.txt", DUMPS[name])) == read_edid(write("a.bin", EDID))


def test_a_list_that_powershell_shortened_is_named():
    with pytest.raises(InputError, match="PowerShell shortens"):
        read_edid(write("a.txt", "EDID : {0, 255, 255, 255...}"))


def test_patches_that_look_like_a_header_are_no_edid():
    assert read_edid(write("a.csv", "R,G,B\n0,0,0\n255,255,255\n255,255,255\n0,0,0\n")) is None


@pytest.mark.parametrize(
    "content", [files.edid_dump() + files.edid_dump(product=7), EDID + files.edid(7)]
)
def test_one_of_several_monitors_must_be_picked(content):
    path = write("a.txt", content)
    with pytest.raises(
        InputError, match=r"2 monitors.*--monitor N: 0 is ABC 1234 and 1 is ABC 0007"
    ):
        read_display(path, False)
    assert read_display(path, False, 1).description.startswith("ABC 0007")
    with pytest.raises(InputError, match="no monitor 2"):
        read_display(path, False, 2)
    with pytest.raises(InputError, match="holds none"):
        read_display(write("a.icc", files.icc()), False, 0)


SRGB = np.array([[0.64, 0.33], [0.3, 0.6], [0.15, 0.06]])
KINDS = [(b"mft1", b"Lab "), *((k, s) for k in (b"mft2", b"mAB ") for s in (b"Lab ", b"XYZ "))]


@pytest.mark.parametrize(("kind", "space"), KINDS)
def test_an_icc_table_gives_the_display(kind, space):
    table = files.icc_lut(kind, space, 17, gamma=2.4, black=0.004)
    display = read_display(write("a.icc", files.icc(space, A2B0=table, **files.NO_MATRIX)), False)
    tolerance = 0.006 if kind == b"mft1" else 0.001
    assert display.panel["primaries"] == pytest.approx(SRGB, abs=tolerance)
    assert display.panel["white"] == pytest.approx([0.3127, 0.329], abs=tolerance)
    assert display.panel["contrast"] == pytest.approx([250] * 3, rel=10 * tolerance)
    assert display.curves == pytest.approx(np.tile(CURVE_DRIVES[:, None] ** 2.4, 3), abs=tolerance)


@pytest.mark.parametrize(("kind", "space"), KINDS)
def test_an_icc_table_agrees_with_little_cms(kind, space):
    """Pillow's binding has only 8 bits, which is enough to check every offset and scale."""
    content = files.icc(space, A2B0=files.icc_lut(kind, space), **files.NO_MATRIX)
    codes = np.round(255 * colour_cube(6)).astype(np.uint8)
    theirs = ImageCms.profileToProfile(
        Image.fromarray(codes[None]),
        io.BytesIO(content),
        ImageCms.createProfile("sRGB"),
        1,
        flags=ImageCms.Flags.NOOPTIMIZE,
    )
    shown = np.asarray(theirs)[0] / 255
    linear = np.where(shown > 0.04045, ((shown + 0.055) / 1.055) ** 2.4, shown / 12.92)
    ours = lut_xyz(IccProfile(write("a.icc", content)), "A2B0", codes / 255)
    inside = (ours @ np.linalg.inv(files.D50_PRIMARIES)).clip(0, 1)
    assert inside == pytest.approx(linear, abs=0.008)


def test_an_icc_table_whose_channels_do_not_add_up_is_refused():
    table = bytearray(files.icc_lut(b"mft2", b"XYZ ", 2))
    nodes = 52 + 3 * 512  # After the header and the input curves. Yellow and cyan become black.
    for node in (3, 6):
        table[nodes + 6 * node : nodes + 6 * node + 6] = bytes(6)
    with pytest.raises(InputError, match="does not fit a model"):
        read_display(write("a.icc", files.icc(A2B0=bytes(table), **files.NO_MATRIX)), False)


def test_the_table_overrules_a_matrix_that_differs():
    def display(**tags):
        curves = dict.fromkeys(["rTRC", "gTRC", "bTRC"], b"para" + bytes(8) + files.fixed(2.2))
        table = files.icc_lut(b"mft2", b"XYZ ")
        return read_display(write("a.icc", files.icc(A2B0=table, **curves, **tags)), False)

    red, _, blue = (b"XYZ \0\0\0\0" + files.fixed(*xyz) for xyz in files.D50_PRIMARIES)
    swapped = display(rXYZ=blue, bXYZ=red)
    assert swapped.panel["primaries"] == pytest.approx(SRGB, abs=0.001)
    assert "matrix says otherwise" in swapped.notes[0]
    assert "agree with its A2B0" in display().notes[0]


@pytest.mark.parametrize(("start", "contrast"), [(1, None), (66, [992.95] * 3)])
def test_a_curve_that_starts_one_count_up_states_no_black(start, contrast):
    curve = b"curv\0\0\0\0" + struct.pack(">I3H", 3, start, 14000, 65535)
    display = read_display(write("a.icc", files.icc(rTRC=curve, gTRC=curve, bTRC=curve)), False)
    assert display.panel.get("contrast") == contrast
    assert ("It states no black level." in display.notes) == (contrast is None)
