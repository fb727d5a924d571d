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


def icc(space=b"XYZ ", **changes):
    """sRGB's primaries adapted to D50, three kinds of tone curve, and a vcgt. None drops a tag."""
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
    tags |= {name.encode(): data for name, data in changes.items()}
    tags = {name: data + bytes(-len(data) % 4) for name, data in tags.items() if data}
    table, offset = struct.pack(">I", len(tags)), 132 + 12 * len(tags)
    for name, data in tags.items():
        table, offset = table + struct.pack(">4sII", name, offset, len(data)), offset + len(data)
    header = struct.pack(">I4xB3x", offset, 4) + b"mntrRGB " + space + bytes(12) + b"acsp"
    return header.ljust(128, b"\0") + table + b"".join(tags.values())


D50_PRIMARIES = np.array(
    [[0.43607, 0.22249, 0.01392], [0.38515, 0.71687, 0.09708], [0.14307, 0.06061, 0.71410]]
)
NO_MATRIX = dict.fromkeys(f"{name}{kind}" for name in "rgb" for kind in ("XYZ", "TRC"))


def icc_lut(kind, space, points=9, gamma=2.2, black=0.0):
    """An A2B0 tag for sRGB's primaries. The gamma is in its curves for XYZ, its grid for Lab."""
    size = 1 if kind == b"mft1" else 2

    def entries(values):
        return np.round(np.clip(values, 0, 1) * (256**size - 1)).astype(f">u{size}").tobytes()

    grid = np.moveaxis(np.indices((points,) * 3), 0, -1) / (points - 1)
    before, within = (gamma, 1) if space == b"XYZ " else (1, gamma)
    xyz = (black + (1 - black) * grid**within) @ D50_PRIMARIES
    encoded = xyz * 32768 / 65535
    if space == b"Lab ":
        share = xyz / [0.9642, 1, 0.8249]
        x, y, z = np.moveaxis(
            np.where(share > 0.008856, np.cbrt(share), 7.787 * share + 4 / 29), -1, 0
        )
        lab = np.stack(
            [1.16 * y - 0.16, (500 * (x - y) + 128) / 255, (200 * (y - z) + 128) / 255], -1
        )
        encoded = lab * (65280 / 65535 if kind == b"mft2" else 1)
    ramp = np.linspace(0, 1, 256)
    if kind != b"mAB ":
        head = kind + bytes([0, 0, 0, 0, 3, 3, points, 0]) + fixed(*np.eye(3).flat)
        head += struct.pack(">HH", 256, 256) if size == 2 else b""
        return head + 3 * entries(ramp**before) + entries(encoded) + 3 * entries(ramp)
    # The grid holds the channels rotated and halved, which the M curves and the matrix undo.
    parts = [
        3 * (b"curv" + bytes(8)),
        fixed(0, 2, 0, 0, 0, 2, 2, 0, 0, -0.5, -0.5, -0.5),
        3 * (b"curv\0\0\0\0" + struct.pack(">I3H2x", 3, 16384, 32768, 49152)),
        bytes([points] * 3).ljust(16, b"\0") + b"\2\0\0\0" + entries(np.roll(encoded, 1, -1)),
        3 * (b"para" + bytes(8) + fixed(before)),
    ]
    parts = [part + bytes(-len(part) % 4) for part in parts]
    offsets = 32 + np.cumsum([0, *map(len, parts[:-1])])
    return b"mAB \0\0\0\0\3\3\0\0" + struct.pack(">5I", *offsets) + b"".join(parts)


def coe(words, radix=16):
    values = ",\n".join(np.base_repr(word, radix) for word in words)
    return (
        f"; gamma\nmemory_initialization_radix={radix};\nmemory_initialization_vector=\n{values};\n"
    )


def mif(words, width=10, radix="HEX"):
    form = {"HEX": "X", "BIN": "b", "UNS": "d", "DEC": "d", "OCT": "o"}[radix]
    rows = "".join(f"{at:{form}} : {word:{form}};\n" for at, word in enumerate(words))
    return (
        f"-- gamma\nWIDTH={width};\nDEPTH={len(words)};\nADDRESS_RADIX={radix};\n"
        f"DATA_RADIX={radix};\nCONTENT BEGIN\n{rows}END;\n"
    )


def intel_record(address, data, kind=0):
    record = bytes([len(data), address >> 8, address & 255, kind]) + data
    return f":{record.hex().upper()}{-sum(record) % 256:02X}\n"


def intel_hex(data, per_record, per_address=1):
    starts = range(0, len(data), per_record)
    records = [intel_record(at // per_address, data[at : at + per_record]) for at in starts]
    return "".join(records) + ":00000001FF\n"


def edid(product=0x1234):
    """A 6-bit panel with sRGB's primaries, gamma 2.4 and the usual timing of 1080p60."""
    block = bytearray(128)
    block[:12] = bytes.fromhex("00ffffffffffff00 0443") + product.to_bytes(2, "little")
    block[18:35] = bytes.fromhex("0104 95 2213 8c 02 ee91 a354 4c99 260f 5054")
    block[54:62] = bytes.fromhex("023a 801871 382d40")
    block[127] = -sum(block) % 256
    return bytes(block)


def edid_dump(line="{0}", product=0x1234):
    rows = [edid(product)[start : start + 16] for start in range(0, 128, 16)]
    return "EDID:\n" + "".join(
        line.format(r.hex(" "), r.hex(), 16 * i, r.hex(" ", 2)) + "\n" for i, r in enumerate(rows)
    )
