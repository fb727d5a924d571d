import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps

from emulator import EmulatorWarning, InputError
from emulator._render.reference.input import input_stage
from emulator._sources.images.open import read_image
from emulator._sources.open import open_media
from tests.sources.support import bmp, png, scaled, seen, tga
from tests.support.data import SAMPLES, encode, ffmpeg, needs_samples, noise, source_frames, write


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
    with pytest.raises(InputError, match=r"f101.png is 4x4.*fit=True"):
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


@pytest.mark.parametrize("bits", [10, 12, 14])
@pytest.mark.parametrize("fill", ["zeros", "repeated"])
def test_sbit_gives_the_depth_of_a_source_but_not_of_a_capture(bits, fill):
    codes = np.arange(2**bits)
    stored = codes << 16 - bits | (codes >> 2 * bits - 16 if fill == "repeated" else 0)
    data = png(len(codes), 1, 16, 0, [stored.astype(">u2").tobytes()], b"sBIT" + bytes([bits]))
    path = write("shots/a.png", data)
    for spec in (path, "shots"):
        assert np.array_equal(seen(spec, bits)[0, 0, :, 0], codes)
    for picture in (read_image(path), open_media(path).first):
        assert np.array_equal(picture.pixels.ravel(), stored)


@pytest.mark.parametrize(
    ("kind", "row", "chunks", "wanted"),
    [
        (2, b"\xf8\xfc\x18", [b"sBIT\5\6\5"], [255, 255, 25]),
        (3, b"\0", [b"sBIT\5\6\5", b"PLTE\xf8\xfc\x18"], [255, 255, 25]),
        (4, b"\xf0\x80", [b"sBIT\4\1"], [255] * 3),
        (6, b"\xf0\x10\0\x80", [b"sBIT\4\4\4\x08"], [128, 9, 0]),
        (2, b"\xf8\xfc\x18", [b"sBIT\0\6\x09"], [248, 252, 24]),
    ],
)
def test_sbit_by_channel(kind, row, chunks, wanted):
    assert seen(write("a.png", png(1, 1, 8, kind, [row], *chunks))).ravel().tolist() == wanted


@pytest.mark.parametrize(
    ("name", "layout", "bits"),
    [
        ("a.dpx", "gbrp10le", 10),
        ("a.dpx", "gbrp12le", 12),
        ("a.dpx", "rgb48le", 16),
        ("a.dpx", "rgb24", 8),
        ("a.sgi", "rgb48le", 16),
        ("a.pam", "rgb48le", 16),
    ],
)
def test_film_formats_and_pam_keep_their_depth(name, layout, bits):
    pixels = noise(1, 5, 7, 3, top=2**bits - 1)
    planes = np.moveaxis(pixels[..., [1, 2, 0]], 3, 1)
    encode(planes if "p" in layout else pixels, layout, "-i -", name)
    assert np.array_equal(seen(name, bits), pixels)
    assert np.array_equal(seen(".", bits), pixels)
    if name == "a.sgi":
        assert np.array_equal(seen(Path(name).rename("a.rgb"), bits), pixels)


def test_dpx_orientation_and_log():
    encode(pixels := noise(1, 5, 7, 3), "rgb24", "-i -", "a.dpx")
    data = bytearray(Path("a.dpx").read_bytes())
    data[768 + data.startswith(b"SDPX")], data[801] = 2, 3  # Bottom to top; logarithmic.
    with pytest.warns(EmulatorWarning, match="logarithmic"):
        assert np.array_equal(seen(write("a.dpx", bytes(data))), pixels[:, ::-1])


@pytest.mark.parametrize(
    ("frame", "wanted"),
    [
        (b"P6 1 1 255\n\n\2\3", [10, 2, 3]),
        (b"P6\r\n1 1\r\n255\r\n\1\2\3", [1, 2, 3]),
        (b"P5 1 1 1023\n\3\xff\n", [255] * 3),
        (b"P3 1 1 255 # P3\n1 2 # P3\n3\n", [1, 2, 3]),
        (b"P4 1 1\n\x7f", [255] * 3),
        (b"P1 1 1\n1\n", [0] * 3),
        (b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nENDHDR\n\xff\x07", [7] * 3),
    ],
)
def test_netpbm_holds_many_frames(frame, wanted):
    path = write("a.pnm", frame * 2 + b"P2 1 1 5 1")
    assert seen(path)[:, 0, 0].tolist() == [wanted, wanted, [51] * 3]
    with pytest.warns(EmulatorWarning, match="several frames"):
        assert len(seen(".")) == 1
    with pytest.raises(InputError, match="cut short"):
        seen(write("a.pnm", frame + b"P6 1 1 255\n\0"))


@pytest.mark.parametrize(
    ("dtype", "masks", "header"),
    [
        ("<u2", (), 40),
        ("<u2", (0xF800, 0x7E0, 0x1F), 40),
        ("<u2", (0xF00, 0xF0, 0xF, 0), 124),
        ("<u4", (0x3FF << 20, 0x3FF << 10, 0x3FF), 52),
        ("<u4", (0xFF, 0xFF00, 0xFF0000, 0), 108),
        ("<u4", (0, 0, 0, 0), 124),
    ],
)
@pytest.mark.parametrize("top_down", [False, True])
def test_bmp_masks(dtype, masks, header, top_down):
    words = np.random.default_rng(0).integers(0, np.iinfo(dtype).max, (9, 7)).astype(dtype)
    path = write("a.bmp", bmp(words, masks, header, top_down))
    default = (0x7C00, 0x3E0, 0x1F) if dtype == "<u2" else (0xFF0000, 0xFF00, 0xFF)
    colours = np.array(masks[:3] if any(masks) else default)
    assert np.array_equal(seen(path, 10)[0], scaled(words[..., None] & colours, colours, 10))


@pytest.mark.parametrize("header", [40, 124])
def test_bmp_alpha(header):
    data = bmp(np.array([[0x8F10]], "<u2"), (0xF00, 0xF0, 0xF, 0xF000), header)
    assert seen(write("a.bmp", data)).ravel().tolist() == [136, 9, 0]


@pytest.mark.parametrize(
    ("alpha", "declared", "attributes", "wanted"),
    [
        (0, 0, None, [200, 100, 50]),
        (51, 0, None, [200, 100, 50]),
        (51, 8, None, [40, 20, 10]),
        (51, 8, 2, [200, 100, 50]),
        (51, 8, 3, [40, 20, 10]),
        (51, 8, 4, [200, 100, 50]),
    ],
)
def test_tga_alpha_counts_only_where_it_is_declared(alpha, declared, attributes, wanted):
    data = tga(bytes([50, 100, 200, alpha]) * 4, 4, 32, declared, attributes)
    assert seen(write("a.tga", data))[0, 0].tolist() == [wanted] * 4


@pytest.mark.parametrize(("depth", "declared"), [(15, 0), (16, 0), (16, 1)])
@pytest.mark.parametrize("spare", [0, 0x8000])
def test_tga_555(depth, declared, spare):
    ramp = np.arange(32)
    words = (spare | ramp << 10 | (31 - ramp) << 5 | 3).astype("<u2")
    wanted = scaled(np.stack([ramp, 31 - ramp, 0 * ramp + 3], -1), 31, 10)
    path = write("a.tga", tga(words.tobytes(), 32, depth, declared))
    assert np.array_equal(seen(path, 10)[0, 0], wanted)


def test_doubtful_tga_alpha_gets_a_warning():
    with pytest.warns(EmulatorWarning, match="1 is taken as opaque"):
        assert seen(write("a.tga", tga(b"\xff\xff\xff\x7f", 2, 16, 1)))[0, 0, :, 0].tolist() == [
            255,
            0,
        ]
    with pytest.warns(EmulatorWarning, match="declares no alpha"):
        assert seen(write("a.tga", tga(b"aaa\0aaa\1", 2, 32))).min() == ord("a")
    with pytest.warns(EmulatorWarning, match="wholly transparent"):
        assert not seen(write("a.tga", tga(b"aaa\0aaa\0", 2, 32, 8))).any()


@needs_samples
def test_real_images_agree_with_ffmpeg():
    for path in [
        *SAMPLES.glob("png/*.png"),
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
    with Image.open(SAMPLES / "other/rgb16.tiff") as tiled:  # ffmpeg reads it as black.
        assert np.array_equal(seen(tiled.filename, 16)[0] >> 8, tiled)
    assert source_frames(SAMPLES / "other/flower_10bit.ppm")[0].maximum == 1023
