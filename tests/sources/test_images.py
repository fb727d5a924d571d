import io
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps

from emulator import EmulatorWarning, InputError
from emulator._reference.input import input_stage
from tests.support.data import SAMPLES, encode, ffmpeg, needs_samples, noise, source_frames, write


def seen(spec, bits=8, **options):
    frames = [
        input_stage(each.pixels, each.maximum, bits) for each in source_frames(spec, **options)
    ]
    return np.moveaxis(frames, 1, -1)


def png(width, height, depth, kind, rows, *chunks):
    header = struct.pack(">IIBBBBB", width, height, depth, kind, 0, 0, 0)
    data = zlib.compress(b"".join(b"\0" + row for row in rows))
    parts = [b"IHDR" + header, *chunks, b"IDAT" + data, b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(p) - 4) + p + struct.pack(">I", zlib.crc32(p)) for p in parts
    )


@pytest.mark.parametrize("name", ["a.png", "a.tiff", "a.ppm"])
@pytest.mark.parametrize(("layout", "channels"), [("gray16le", 1), ("rgb48le", 3), ("rgba64le", 4)])
def test_16_bits_are_kept(name, layout, channels):
    if name == "a.ppm" and channels != 3:
        name, channels, layout = "a.pgm", 1, "gray16le"
    pixels = noise(1, 5, 7, channels, top=65535)
    encode(pixels, layout, "-i -", name)
    (picture,) = source_frames(name)
    assert (picture.maximum, picture.pixels.tolist()) == (65535, pixels[0].tolist())


def test_netpbm_keeps_its_own_maximum():
    assert seen(write("a.ppm", b"P6 #c\n1 1\n1023\n\0\1\2\0\3\xff"), 10).ravel().tolist() == [
        1,
        512,
        1023,
    ]
    assert seen(write("a.pgm", "P2\r\n2 1\r\n10\r\n5 10\r\n"))[0, 0, :, 0].tolist() == [128, 255]


def test_palette_grey_transparency_and_cmyk():
    palette = png(2, 1, 8, 3, [b"\0\1"], b"PLTE\xff\x64\0\1\2\3", b"tRNS\x80")
    assert seen(write("a.png", palette))[0, 0].tolist() == [[128, 50, 0], [1, 2, 3]]
    assert seen(write("a.png", png(2, 1, 4, 0, [b"\xf7"], b"tRNS\0\x0f")))[0, 0, :, 0].tolist() == [
        0,
        119,
    ]
    assert seen(write("a.png", png(2, 1, 16, 0, [b"\x12\x34\xff\xff"], b"tRNS\x12\x34")))[
        0, 0, :, 0
    ].tolist() == [0, 255]
    assert seen(write("a.png", png(2, 1, 1, 0, [b"\x80"])))[0, 0, :, 0].tolist() == [255, 0]
    Image.new("CMYK", (1, 1), (255, 0, 0, 0)).save("a.tif")
    assert seen("a.tif").ravel().tolist() == [0, 255, 255]


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.webp", "deep.png", "deep.tif"])
def test_exif_orientation(name, orientation):
    grey, exif = noise(3, 5), Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(grey * np.uint16(257) if "deep" in name else grey).save(
        name, exif=exif, lossless=True
    )
    (upright := Image.fromarray(grey)).info["exif"] = exif.tobytes()
    assert seen(name)[0, ..., 0].tolist() == np.asarray(ImageOps.exif_transpose(upright)).tolist()


@pytest.mark.parametrize("name", ["a.gif", "a.webp", "a.apng"])
def test_an_animation_is_held_by_its_delays(cli, name):
    first, *rest = (Image.new("RGB", (2, 2), (grey,) * 3) for grey in (10, 20, 30))
    first.save(name, save_all=True, append_images=rest, duration=[50, 100, 30], lossless=True)
    cli(f"record {name} -o out.npy --stage input --backend cpu")
    assert np.load("out.npy")[:, 0, 0, 0].tolist() == [10] * 3 + [20] * 6 + [30] * 2


def test_a_sequence_is_in_natural_order():
    folder = Path("shots [1] 100% é")
    folder.mkdir()
    for number in (10, 9, 100):
        Image.new("L", (2, 2), number).save(folder / f"f{number}.PNG")
    write(folder / "notes.txt", "x"), write(folder / "._f1.PNG", "x")
    assert seen(folder)[:, 0, 0, 0].tolist() == [9, 10, 100]
    assert seen(folder / "f1*.PNG")[:, 0, 0, 0].tolist() == [10, 100]
    Image.new("L", (4, 4), 7).save(folder / "f101.png")
    with pytest.raises(InputError, match=r"f101.png is 4x4.*--fit"):
        seen(folder)
    assert seen(folder, fit=True, size=(4, 4)).shape == (4, 4, 4, 3)


def test_fit_keeps_shape_colour_and_depth():
    write("a.ppm", b"P6 2 1 1023\n" + b"\0\1\2\0\3\xff" * 2)
    fitted = seen("a.ppm", 10, fit=True, size=(8, 8))[0]
    assert (fitted[2:6] == [1, 512, 1023]).all() and not fitted[[0, 1, 6, 7]].any()


def test_arrays_hold_codes_as_they_are(cli):
    codes = noise(2, 3, 4, 3, top=1023)
    np.save("a.npy", np.asfortranarray(codes.astype(">u4")))
    cli("record a.npy -o out.npy -p ideal --set input.bits=10 --set panel.bits=10 --stage input")
    assert np.array_equal(np.load("out.npy"), codes)
    assert "8-bit codes run from 0 to 255" in cli("record a.npy -o out.npy", status=2).err
    for array, words in (
        (codes / 1023, "float64"),
        (codes.astype(int), "int64"),
        (codes[..., :2], "shape"),
    ):
        np.save("a.npy", array)
        assert words in cli("record a.npy -o out.npy", status=2).err


def jpeg():
    Image.fromarray(noise(64, 64, 3)).save(buffer := io.BytesIO(), "JPEG")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.png", b"", "empty"),
        ("a.png", b"hello, this is no picture", "not a picture or video"),
        ("a.jpg", jpeg()[:1500], "cut short"),
        (
            "a.png",
            png(4, 4, 16, 2, [noise(24, seed=row).tobytes() for row in range(4)])[:-40],
            "damaged",
        ),
        ("a.png", png(20000, 1, 8, 0, []), "limit of 16384"),
        ("a.png", png(16000, 16000, 8, 0, []), "limit"),
        ("a.ppm", b"P6 99999 99999 255\n", "limit of 16384"),
        ("a.ppm", b"P6 2 2 255\n123", "cut short"),
        ("a.npy", b"\x93NUMPY", "not a .npy"),
    ],
    ids=range(9),
)
def test_a_bad_file_names_the_cause(cli, name, content, words):
    message = cli("record -o out.npy", write(name, content), status=2).err
    assert name in message and words in message
    assert [path.name for path in Path().iterdir()] == [name]


def test_the_content_counts_more_than_the_suffix():
    assert seen(write("a.png", jpeg())).shape == (1, 64, 64, 3)


def test_an_hdr_png_gets_a_warning():
    with pytest.warns(EmulatorWarning, match="HDR"):
        seen(write("a.png", png(1, 1, 8, 2, [b"abc"], b"cICP\x09\x10\0\1")))


@needs_samples
def test_real_images_agree_with_ffmpeg():
    for path in [
        *SAMPLES.glob("png/*.png"),
        SAMPLES / "other/rgb16.tiff",
        *SAMPLES.glob("photo/*.png"),
    ]:
        deep = "16" in path.name
        layout = (
            "ya16le"
            if path.name in ("basn4a16.png", "basn0g16.png")
            else "rgba64le"
            if deep
            else "rgba"
        )
        ours = seen(path, 14)[0]
        theirs = np.frombuffer(
            ffmpeg("-i", path, "-f", "rawvideo", "-pix_fmt", layout, "-"), "<u2" if deep else "u1"
        )
        theirs = input_stage(theirs.reshape(*ours.shape[:2], -1), 65535 if deep else 255, 14)
        if path.name != "tbbn0g04.png":  # ffmpeg ignores transparency in grey of under 8 bits.
            assert np.array_equal(ours, np.moveaxis(theirs, 0, -1)), path
    with Image.open(SAMPLES / "jpeg/orientation_6.jpg") as turned:
        assert np.array_equal(seen(turned.filename)[0], ImageOps.exif_transpose(turned))
    assert source_frames(SAMPLES / "other/flower_10bit.ppm")[0].maximum == 1023
