"""What the tests of sources share: files built by hand, and the codes that a source gives."""

import json
import struct
import subprocess
import sys
import zlib
from fractions import Fraction

import numpy as np

from emulator._render.reference.input import input_stage
from emulator._sources.open import SourceOptions, open_source
from tests.support.data import ROOT, source_frames

_PLAIN_INSTALL = """
import json, sys
sys.modules.update(imagecodecs=None, pillow_heif=None)
sys.path.insert(0, sys.argv[1])
from emulator import InputError
from tests.sources.support import seen
for name in sys.argv[2:]:
    try:
        print(json.dumps(seen(name, 16).tolist()))
    except InputError as error:
        print(json.dumps(str(error)))
"""


def seen(spec, bits=8, **options):
    frames = [
        input_stage(each.pixels, each.maximum, bits) for each in source_frames(spec, **options)
    ]
    return np.moveaxis(frames, 1, -1)


def seen_without_extras(names):
    """Return each file's 16-bit codes or its error, from a process that lacks the extras."""
    command = [sys.executable, "-c", _PLAIN_INSTALL, ROOT, *names]
    return list(map(json.loads, subprocess.check_output(command).splitlines()))


def scaled(values, white, bits=8):
    """round(values * (2^bits - 1) / white), where `white` may differ by channel."""
    return (2 * np.asarray(values, np.int64) * (2**bits - 1) + white) // (2 * np.asarray(white))


def counting(count, rows=4, columns=6):
    return np.arange(count, dtype=np.uint8).reshape(-1, 1, 1, 1) * np.ones((rows, columns, 3), "u1")


def shown(name, start=0, refresh=60):
    held_frames = open_source(name, 8, SourceOptions()).play(Fraction(refresh), start)
    return [int(held.picture.pixels[0, 0, 0]) for held in held_frames for _ in held.frames]


def png(width, height, depth, kind, rows, *chunks):
    header = struct.pack(">IIBBBBB", width, height, depth, kind, 0, 0, 0)
    data = zlib.compress(b"".join(b"\0" + row for row in rows))
    parts = [b"IHDR" + header, *chunks, b"IDAT" + data, b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(p) - 4) + p + struct.pack(">I", zlib.crc32(p)) for p in parts
    )


def bmp(words, masks=(), header=40, top_down=False):
    rows, columns = words.shape
    data = b"".join(
        row.tobytes() + bytes(-row.nbytes % 4) for row in (words if top_down else words[::-1])
    )
    compression = {0: 0, 3: 3, 4: 6 if header == 40 else 3}[len(masks)]
    height, bits = -rows if top_down else rows, 8 * words.itemsize
    info = struct.pack("<IiiHHI20x", header, columns, height, 1, bits, compression)
    info = (info + struct.pack(f"<{len(masks)}I", *masks)).ljust(header, b"\0")
    return b"BM" + struct.pack("<I4xI", 14 + len(info + data), 14 + len(info)) + info + data


def tga(data, width, depth, alpha_bits=0, attributes=None):
    """Build a true-colour file that has one row of pixels."""
    file = struct.pack("<2xB9xHHBB", 2, width, 1, depth, 0x20 | alpha_bits) + data
    if attributes is None:
        return file
    extension = struct.pack("<H492xB", 495, attributes)
    return file + extension + struct.pack("<I4x", len(file)) + b"TRUEVISION-XFILE.\0"


def box(kind, *parts):
    return struct.pack(">I4s", 8 + sum(map(len, parts)), kind) + b"".join(parts)


def whole_box(data, kind):
    start = data.rindex(kind) - 4
    return data[start : start + int.from_bytes(data[start : start + 4])]


def clap(width, height, across=0, down=0):
    return box(b"clap", struct.pack(">8i", width, 1, height, 1, across, 1, down, 1))
