"""A sound file that is not read is named, and a mangled one never brings a traceback."""

import os
import random
import warnings
from contextlib import suppress
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from emulator import EmulatorWarning, InputError
from tests.sources.support import bmp, png, tga
from tests.sources.test_heif import assembled, lossless
from tests.support.data import encode, ffmpeg, noise, source_frames, write

PIXELS = noise(16, 16, 3)


def refusal(spec):
    with pytest.raises(InputError) as caught:
        source_frames(spec)
    assert "damaged" not in str(caught.value)
    return str(caught.value).replace(str(spec), "")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (imagecodecs.jpegxl_encode(PIXELS), "JPEG XL"),
        (imagecodecs.jpegxl_encode(PIXELS, usecontainer=True), "JPEG XL"),
        (imagecodecs.jpeg2k_encode(PIXELS), "JPEG 2000"),
        (imagecodecs.jpeg8_encode(noise(8, 8, top=4095), bitspersample=12), "12-bit JPEG"),
        (b"8BPS\0\1" + bytes(40), "PSD"),
        (b'<?xml version="1.0"?>\n<!-- a -->\n<svg width="1"/>', "SVG"),
        (b"\0\0\0\x18ftypcrx \0\0\0\1crx isom", "camera raw"),
        (b"IIU\0\x18\0\0\0" + bytes(40), "camera raw"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"some notes\n", "not a picture or video"),
    ],
    ids=range(10),
)
@pytest.mark.parametrize("file", ["a.bin", "a.png"])
def test_other_formats_are_named(content, name, file):
    assert name in refusal(write(file, bytes(content)))


@pytest.mark.parametrize("suffix", ["ico", "pdf", "pcx", "dds"])
def test_what_pillow_writes_is_named(suffix):
    Image.fromarray(PIXELS).save(f"a.{suffix}")
    assert suffix.upper() in refusal(f"a.{suffix}")


@pytest.mark.parametrize("suffix", ["wav", "mp3", "flac", "m4a", "ogg", "mka"])
def test_audio_is_named(suffix):
    ffmpeg(f"-f lavfi -i sine=d=0.1 a.{suffix}")
    assert "audio" in refusal(f"a.{suffix}")


def test_a_folder_tells_of_pictures_that_are_not_read():
    encode(PIXELS[np.newaxis], "rgb24", "-i -", "a.exr")
    assert "OpenEXR" in refusal(Path.cwd())
    Image.fromarray(PIXELS).save("b.png")
    with pytest.warns(EmulatorWarning, match=r"a\.exr"):
        assert len(source_frames(".")) == 1


def sound_file(name):
    deep = noise(32, 32, 3, top=1023)
    if name.endswith(".tif"):
        options = {
            "tiled.tif": {"tile": (16, 16), "compression": "lzw"},
            "a.tif": {"bitspersample": 10},
        }
        tifffile.imwrite(name, deep, **options[name])
    elif name in ("a.dpx", "a.sgi", "a.pam", "a.mp4", "a.mkv", "a.ts"):
        count = 4 if name in ("a.mp4", "a.mkv", "a.ts") else 1
        encode(noise(count, 16, 16, 3), "rgb24", "-i -", name)
    else:
        return {
            "a.avif": lambda: lossless("avif", noise(8, 8, 4), 8),
            "a.heic": lambda: lossless("heic", noise(8, 8, 4), 8),
            "grid.avif": lambda: assembled("avif", np.zeros((64, 128, 3), "u1"), 8),
            "deep.avif": lambda: assembled("avif", np.zeros((64, 128, 3), "u2"), 10),
            "grid.heic": lambda: assembled("heic", np.zeros((64, 128, 3), "u1"), 8),
            "a.bmp": lambda: bmp(deep[:4, :4, 0], (0xF800, 0x7E0, 0x1F)),
            "a.tga": lambda: tga(bytes(range(32)), 16, 16, 1),
            "a.png": lambda: png(1, 1, 16, 2, [b"abcdef"], b"sBIT\5\6\5"),
            "a.pnm": lambda: b"P4 9 1\nabP1 9 1\n010101010\nP2 9 1 9 1 2 3 4 5 6 7 8 9\n",
        }[name]()
    return Path(name).read_bytes()


@pytest.mark.parametrize(
    "name",
    "a.tif tiled.tif a.dpx a.sgi a.pam a.mp4 a.mkv a.ts a.avif a.heic grid.avif deep.avif "  # noqa: SIM905
    "grid.heic a.bmp a.tga a.png a.pnm".split(),
)
def test_mangled_files_are_read_or_refused(name):
    sound, dice = sound_file(name), random.Random(name)
    assert source_frames(write(name, sound))
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", 40))):
        data = bytearray(sound)
        for _ in range(dice.randint(1, 3)):
            at = dice.randrange(min(len(data), dice.choice([64, 900, len(data)])))
            data[at] = dice.choice([0, 1, 255, dice.randrange(256)])
        if dice.random() < 0.2:
            del data[dice.randrange(len(data)) :]
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            for picture in source_frames(write(name, bytes(data))):
                assert picture.pixels.dtype in (np.uint8, np.uint16)
                assert picture.pixels.shape[2] <= 4 and picture.pixels.max() <= picture.maximum
