import io
import struct
from pathlib import Path

import av
import imagecodecs
import numpy as np
import pillow_heif
import pytest
from PIL import Image

from emulator import InputError
from tests.sources.support import box, clap, seen, seen_without_extras, shown, whole_box
from tests.support.data import noise, source_frames, write

FULL = bytes(4)


def lossless(kind, pixels, bits):
    if kind == "avif":
        return bytes(imagecodecs.avif_encode(pixels, level=100, speed=10, bitspersample=bits))
    mode = "RGBA"[: pixels.shape[2]] + (f";{bits}" if bits > 8 else "")
    file = pillow_heif.from_bytes(mode, pixels.shape[1::-1], pixels.tobytes())
    options = {"chroma": 444, "matrix_coefficients": 0, "enc_params": {"preset": "ultrafast"}}
    file.save(buffer := io.BytesIO(), quality=-1, **options)
    return buffer.getvalue()


def assembled(kind, pixels, bits, *transforms):
    """A file of 64-pixel tiles in a row. One tile stands by itself, without a grid."""
    files = [lossless(kind, tile.copy(), bits) for tile in np.hsplit(pixels, pixels.shape[1] // 64)]
    payloads = []
    for file in files:
        with av.open(io.BytesIO(file)) as container:
            payloads.append(bytes(next(container.demux())))
    tiles = range(1, len(files) + 1)
    codec, config = (b"av01", b"av1C") if kind == "avif" else (b"hvc1", b"hvcC")
    properties = [
        whole_box(files[0], config),
        box(b"ispe", FULL, struct.pack(">II", 64, 64)),
        box(b"ispe", FULL, struct.pack(">II", pixels.shape[1], 64)),
        whole_box(files[0], b"colr"),
        whole_box(files[0], b"pixi"),
        *transforms,
    ]
    items = {tile: (codec, [0x81, 2, 4, 5]) for tile in tiles}
    references = b""
    if len(tiles) > 1:
        items[len(tiles) + 1] = (b"grid", [3, 4, 5])
        payloads.append(struct.pack(">3xBHH", len(tiles) - 1, pixels.shape[1], 64))
        numbers = struct.pack(f">{len(tiles) + 2}H", len(items), len(tiles), *tiles)
        references = box(b"iref", FULL, box(b"dimg", numbers))
    items[len(items)][1].extend(range(0x86, 0x86 + len(transforms)))

    def head(start):
        starts = start + np.cumsum([0, *map(len, payloads)])
        places = [struct.pack(">H2xHII", i, 1, starts[i - 1], len(payloads[i - 1])) for i in items]
        infos = [box(b"infe", struct.pack(">B3xH2x4sx", 2, i, items[i][0])) for i in items]
        links = [struct.pack(">HB", i, len(items[i][1])) + bytes(items[i][1]) for i in items]
        count = struct.pack(">H", len(items))
        return whole_box(files[0], b"ftyp") + box(
            b"meta",
            FULL,
            box(b"hdlr", bytes(8), b"pict", bytes(13)),
            box(b"pitm", FULL, count),
            box(b"iloc", FULL, b"\x44\0", count, *places),
            box(b"iinf", FULL, count, *infos),
            references,
            box(b"iprp", box(b"ipco", *properties), box(b"ipma", bytes(6), count, *links)),
        )

    return head(len(head(0)) + 8) + box(b"mdat", *payloads)


@pytest.mark.parametrize("kind", ["avif", "heic"])
@pytest.mark.parametrize("bits", [8, 10, 12])
def test_alpha_and_depth(kind, bits):
    pixels = noise(20, 30, 4, top=2**bits - 1)
    (picture,) = source_frames(write(f"a.{kind}", lossless(kind, pixels, bits)))
    assert picture.maximum == 2**bits - 1 and np.array_equal(picture.pixels, pixels)
    with pytest.raises(InputError, match="cut short"):
        seen(write(f"a.{kind}", Path(f"a.{kind}").read_bytes()[:-9]))


@pytest.mark.parametrize("kind", ["avif", "heic"])
@pytest.mark.parametrize("bits", [8, 10])
@pytest.mark.parametrize("tiles", [1, 3])
@pytest.mark.parametrize(("turns", "axis"), [(1, 0), (3, 1)])
def test_grids_are_joined_cropped_turned_and_mirrored(kind, bits, tiles, turns, axis):
    pixels = noise(64, 64 * tiles, 3, top=2**bits - 1)
    transforms = box(b"irot", bytes([turns])), box(b"imir", bytes([axis]))
    data = assembled(kind, pixels, bits, clap(64 * tiles - 4, 60, 2, 0), *transforms)
    wanted = np.flip(np.rot90(pixels[2:62, 4:], turns), axis)
    assert np.array_equal(seen(write(f"a.{kind}", data), bits)[0], wanted)


def test_only_some_grids_need_an_extra():
    names = []
    for kind, bits, tiles in [
        ("heic", 10, 1),
        ("avif", 10, 1),
        ("avif", 8, 2),
        ("avif", 10, 2),
        ("heic", 8, 2),
    ]:
        data = assembled(kind, noise(64, 64 * tiles, 3, top=2**bits - 1), bits)
        names.append(write(f"{bits}-{tiles}.{kind}", data))
    *read, deep, heic = seen_without_extras(names)
    assert read == [seen(name, 16).tolist() for name in names[:3]]
    assert "10-bit AVIF" in deep and ".[codecs]" in deep
    assert "HEIC" in heic and ".[heif]" in heic


def test_an_animated_avif_keeps_its_times_and_alpha():
    first, *rest = (Image.new("RGBA", (16, 16), (grey, grey, grey, 51)) for grey in (50, 100, 150))
    first.save("a.avif", save_all=True, append_images=rest, duration=[50, 100, 50], quality=100)
    assert shown("a.avif") == [50] * 3 + [100] * 6 + [150] * 3
    assert seen("a.avif")[:, 0, 0, 0].tolist() == [10, 20, 30]


def test_the_colour_box_names_the_matrix():
    Image.new("RGB", (1280, 16), (200, 50, 20)).save("a.avif", quality=100)
    data = Path("a.avif").read_bytes()
    assert np.abs(seen("a.avif") - [200, 50, 20]).max() <= 1
    colour = whole_box(data, b"colr")
    write("a.avif", data.replace(colour, colour[:-2] + b"\1\x80"))  # The box overrules: BT.709.
    assert np.abs(seen("a.avif") - [200, 50, 20]).max() > 8
