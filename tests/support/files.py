"""Small valid files of every kind that we parse."""

import struct

import numpy as np

from tests.support.data import csv_text

CODES = np.round(1020 * (np.arange(256)[:, None] / 255) ** [0.9, 1, 1.1]).astype(int)
FRACTIONS = np.round(np.linspace(0, 1, 17)[:, None] ** [0.9, 1, 1.1], 5)

CUBE = 'TITLE "a # b"\nLUT_1D_SIZE 17\n' + csv_text(FRACTIONS, delimiter=" ")
HEX = "// gamma\n" + "".join("{:03x} {:03x} {:03x}\n".format(*row) for row in CODES)
FRC_TEXT = """frc-table 1
residue 1
#. .. .# ..
.. .# .. #.
.# .. #. ..
.. #. .. .#
residue 2
#. .# #. .#
.# #. .# #.
#. .# #. .#
.# #. .# #.
residue 3
.# ## #. ##
## #. ## .#
#. ## .# ##
## .# ## #.
"""


def cgats(kind, fields, rows, keywords=""):
    return (
        f"{kind}\n{keywords}\nBEGIN_DATA_FORMAT\n{fields}\nEND_DATA_FORMAT\n"
        f"NUMBER_OF_SETS {len(rows)}\nBEGIN_DATA\n{csv_text(rows, delimiter=' ')}END_DATA\n"
    )


def cal(curves=FRACTIONS):
    rows = np.column_stack([np.linspace(0, 1, len(curves)), curves])
    return cgats("CAL", "RGB_I RGB_R RGB_G RGB_B", rows)


def ti3(rgb, xyz, nits=200):
    """`xyz` has white at Y = 1."""
    keywords = f'LUMINANCE_XYZ_CDM2 "190.0 {nits} 218.0"\nNORMALIZED_TO_Y_100 "YES"'
    rows = np.column_stack([np.arange(len(rgb)), 100 * rgb, 100 * xyz]).round(6)
    return cgats("CTI3", "SAMPLE_ID RGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z", rows, keywords)


def fixed(*values):
    return struct.pack(f">{len(values)}i", *(round(value * 65536) for value in values))


def icc():
    """sRGB's primaries adapted to D50, three kinds of tone curve, and a vcgt."""
    tags = {
        b"rXYZ": b"XYZ \0\0\0\0" + fixed(0.43607, 0.22249, 0.01392),
        b"gXYZ": b"XYZ \0\0\0\0" + fixed(0.38515, 0.71687, 0.09708),
        b"bXYZ": b"XYZ \0\0\0\0" + fixed(0.14307, 0.06061, 0.71410),
        b"wtpt": b"XYZ \0\0\0\0" + fixed(0.95045, 1, 1.08905),
        b"lumi": b"XYZ \0\0\0\0" + fixed(0, 120, 0),
        b"rTRC": b"curv\0\0\0\0" + struct.pack(">IH", 1, 512),
        b"gTRC": b"para\0\0\0\0\0\3\0\0" + fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045),
        b"bTRC": b"curv\0\0\0\0" + struct.pack(">I3H", 3, 0, 13107, 65535),
        b"vcgt": b"vcgt"
        + bytes(8)
        + struct.pack(">3H", 3, 17, 2)
        + (FRACTIONS.T * 65535).round().astype(">u2").tobytes(),
    }
    table, offset = struct.pack(">I", len(tags)), 132 + 12 * len(tags)
    for name, data in tags.items():
        table, offset = table + struct.pack(">4sII", name, offset, len(data)), offset + len(data)
    return (
        (bytes(12) + b"mntrRGB XYZ " + bytes(12) + b"acsp").ljust(128, b"\0")
        + table
        + b"".join(tags.values())
    )


def edid():
    """A 6-bit panel with sRGB's primaries, gamma 2.4 and the usual timing of 1080p60."""
    block = bytearray(128)
    block[:12] = bytes.fromhex("00ffffffffffff00 0443 3412")
    block[18:35] = bytes.fromhex("0104 95 2213 8c 02 ee91 a354 4c99 260f 5054")
    block[54:62] = bytes.fromhex("023a 801871 382d40")
    block[127] = -sum(block) % 256
    return bytes(block)


def edid_dump(line="{0}"):
    rows = [edid()[start : start + 16] for start in range(0, 128, 16)]
    return "EDID:\n" + "".join(
        line.format(r.hex(" "), r.hex(), 16 * i, r.hex(" ", 2)) + "\n" for i, r in enumerate(rows)
    )
