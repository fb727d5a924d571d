import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import av
import numpy as np
import pytest

from emulator import EmulatorWarning, InputError
from emulator._sources.open import SourceOptions, open_source
from tests.sources.support import counting, scaled, seen, shown
from tests.support.data import (
    SAMPLES,
    encode,
    ffmpeg,
    needs_samples,
    noise,
    panelemu,
    source_frames,
    write,
)


@pytest.mark.parametrize(
    ("name", "codec"), [("a.mkv", "ffv1"), ("a.mov", "png"), ("a.avi", "ffv1")]
)
@pytest.mark.parametrize("rate", ["24", "60", "120", "30000/1001"])
def test_frames_are_held_by_their_timestamps(name, codec, rate):
    encode(counting(200), "rgb24", f"-r {rate} -i - -c:v {codec}", name)
    wanted = [int(frame * Fraction(rate) / 60) for frame in range(-(-200 * 60 // Fraction(rate)))]
    assert shown(name) == wanted
    assert shown(name, 83) == wanted[83:]


def test_a_variable_frame_rate():
    with av.open("a.mkv", "w") as container:
        stream = container.add_stream(
            "ffv1", width=6, height=4, pix_fmt="bgr0", time_base=Fraction(1, 1000)
        )
        for pixels, time in zip(counting(4), (500, 550, 567, 700), strict=True):
            frame = av.VideoFrame.from_ndarray(pixels, "rgb24")
            frame.pts, frame.time_base = time, Fraction(1, 1000)
            container.mux(stream.encode(frame))
    assert shown("a.mkv")[:13] == [0] * 3 + [1] + [2] * 8 + [3]


@pytest.mark.parametrize("bits", [8, 10, 12])
@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize(
    ("tag", "width", "red", "blue"),
    [
        ("-colorspace bt709", 33, 0.2126, 0.0722),
        ("-colorspace smpte170m", 1280, 0.299, 0.114),
        ("-colorspace bt2020nc", 33, 0.2627, 0.0593),
        ("", 33, 0.299, 0.114),
        ("", 1280, 0.2126, 0.0722),
    ],
)
def test_matrices_and_ranges(bits, full, tag, width, red, blue):
    top, unit = 2**bits - 1, 2 ** (bits - 8)
    black, luma, chroma = (0, top, top) if full else (16 * unit, 219 * unit, 224 * unit)
    yuv = noise(3, 3, width, top=top) // 2 + 64 * unit
    yuv[0, 0], yuv[1:, 0] = np.linspace(black, black + luma, width), 128 * unit
    layout = "yuv444p" + f"{bits}le" * (bits > 8)
    encode(
        yuv[np.newaxis],
        layout,
        f"-color_range {'pc' if full else 'tv'} -i - -c:v ffv1 {tag}",
        "a.mkv",
    )
    y, (u, v) = (yuv[0] - float(black)) / luma, (yuv[1:] - 128.0 * unit) / chroma
    r, b = y + 2 * (1 - red) * v, y + 2 * (1 - blue) * u
    wanted = top * np.clip(np.stack([r, (y - red * r - blue * b) / (1 - red - blue), b], -1), 0, 1)
    (picture,) = source_frames("a.mkv")
    assert picture.maximum == top
    assert np.abs(picture.pixels - wanted).max() < 0.6
    assert picture.pixels[0, [0, -1]].tolist() == [[0] * 3, [top] * 3]


@pytest.mark.parametrize(
    "layout", ["yuv420p", "yuv420p10le", "yuv422p", "gray", "yuva420p", "gbrp10le"]
)
def test_odd_sizes(layout):
    encode(
        np.full((1, 5, 7, 3), 255, np.uint8), "rgb24", f"-i - -c:v ffv1 -pix_fmt {layout}", "a.mkv"
    )
    (picture,) = source_frames("a.mkv")
    assert picture.size == (7, 5) and picture.pixels.min() >= 0.997 * picture.maximum


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("mirrored", [False, True])
def test_rotation_and_mirroring(degrees, mirrored):
    pixels = noise(4, 6, 3)
    with av.open("a.mov", "w") as container:
        stream = container.add_stream("png", 60, width=6, height=4, pix_fmt="rgb24")
        stream.set_display_rotation(degrees, hflip=mirrored)
        for frame in (av.VideoFrame.from_ndarray(pixels, "rgb24"),) * 2 + (None,):
            container.mux(stream.encode(frame))
    wanted = np.rot90(pixels, degrees // 90)[:, :: -1 if mirrored else 1]
    assert [each.pixels.tolist() for each in source_frames("a.mov")] == [wanted.tolist()] * 2


def test_hdr_gets_a_warning():
    encode(
        counting(1), "rgb24", "-i - -c:v ffv1 -pix_fmt yuv420p10le -color_trc smpte2084", "a.mkv"
    )
    with pytest.warns(EmulatorWarning, match="HDR"):
        source_frames("a.mkv")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mkv", "-c:v ffv1"),
        ("a.y4m", "-pix_fmt yuv444p"),
        ("a.mp4", "-movflags faststart"),
        ("a.avi", "-c:v ffv1"),
    ],
)
def test_a_truncated_video_is_an_error(name, options):
    encode(noise(20, 32, 32, 3), "rgb24", f"-i - {options}", name)
    assert len(source_frames(name)) == 20
    write(name, Path(name).read_bytes()[:-2000])
    with pytest.raises(InputError, match=r"cut short|damaged"):
        source_frames(name)


def test_a_damaged_ffv1_frame_is_an_error():
    encode(noise(5, 64, 64, 3), "rgb24", "-i - -c:v ffv1 -level 3 -slicecrc 1", "a.mkv")
    data = bytearray(Path("a.mkv").read_bytes())
    data[len(data) // 2] ^= 0xFF
    with pytest.raises(InputError, match="damaged"):
        source_frames(write("a.mkv", bytes(data)))


@pytest.mark.parametrize(
    "script",
    [
        "ffconcat version 1.0\nfile other.ts\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nother.ts\n#EXT-X-ENDLIST\n",
    ],
)
@pytest.mark.parametrize("name", ["a.mkv", "a.m3u8"])
def test_a_media_file_cannot_open_another(script, name):
    encode(noise(9, 64, 64, 3), "rgb24", "-i -", "other.ts")
    assert len(source_frames("other.ts")) == 9
    with pytest.raises(InputError, match="not a picture or video"):
        source_frames(write(name, script))


def test_a_name_is_only_a_name():
    encode(counting(2), "rgb24", "-i - -c:v ffv1", "a.mkv")
    assert len(source_frames(Path("a.mkv").rename("concat:é %d [1].mkv"))) == 2


def test_standard_input():
    frames = noise(3, 4, 6, 3)
    line = "record - -o out.npy --stage input --backend cpu"
    assert panelemu(f"{line} --size 6x4", input=frames.tobytes()).returncode == 0
    assert np.array_equal(np.load("out.npy"), frames)
    y4m = b"YUV4MPEG2 W2 H2 F30:1 C444\n" + b"".join(
        b"FRAME\n" + bytes([y] * 4 + [128] * 8) for y in (16, 235)
    )
    assert panelemu(line, input=y4m).returncode == 0
    for more, data, words in (
        ("--size 6x4", frames.tobytes()[:-5], b"cut short"),
        ("", frames.tobytes(), b"needs --size"),
        ("", y4m[:-3], b"cut short"),
        ("", b"", b"empty"),
    ):
        done = panelemu(f"{line} {more}", input=data)
        assert (done.returncode, words in done.stderr) == (2, True), done.stderr
    assert np.load("out.npy")[:, 0, 0, 0].tolist() == [0, 0, 255, 255]


@pytest.mark.parametrize("side", [16000, 99999])
def test_a_vast_y4m_is_too_large(side):
    data = f"YUV4MPEG2 W{side} H{side} F30:1 C420\nFRAME\n".encode() + bytes(99)
    with pytest.raises(InputError, match=f"{side}x{side}, past the limit"):
        source_frames(write("a.y4m", data))
    assert b"past the limit" in panelemu("record - -o out.npy", input=data).stderr


@pytest.mark.parametrize("name", ["a.mkv", "a.avi", "a.nut", "a.mov"])
def test_a_vast_video_is_too_large(name):
    with av.open(name, "w") as container:
        stream = container.add_mux_stream("mjpeg", 30, width=16000, height=16000)
        packet = av.Packet(bytes(99))
        packet.stream, packet.pts, packet.dts, packet.time_base = stream, 0, 0, Fraction(1, 30)
        container.mux(packet)
    with pytest.raises(InputError, match="16000x16000, past the limit"):
        source_frames(name)


@pytest.mark.parametrize(
    ("layout", "dtype", "depths"),
    [
        ("rgb565le", "<u2", (5, 6, 5)),
        ("bgr565be", ">u2", (5, 6, 5)),
        ("rgb555be", ">u2", (5, 5, 5)),
        ("bgr555le", "<u2", (5, 5, 5)),
        ("rgb444le", "<u2", (4, 4, 4)),
        ("bgr444be", ">u2", (4, 4, 4)),
        ("rgb8", "u1", (3, 3, 2)),
        ("bgr8", "u1", (2, 3, 3)),
        ("rgb4_byte", "u1", (1, 2, 1)),
        ("bgr4_byte", "u1", (1, 2, 1)),
        ("x2rgb10le", "<u4", (10, 10, 10)),
        ("x2bgr10be", ">u4", (10, 10, 10)),
    ],
)
@pytest.mark.parametrize("bits", [6, 8, 12])
def test_packed_pixels_are_rounded_once(layout, dtype, depths, bits):
    words = np.random.default_rng(0).integers(0, np.iinfo(dtype).max, (2, 31, 33), endpoint=True)
    words[0, 0, 0] = np.iinfo(dtype).max
    whites = 2 ** np.array(depths) - 1
    fields = words[..., None] >> [depths[1] + depths[2], depths[2], 0] & whites
    wanted = scaled(fields, whites, bits)[..., :: -1 if "bgr" in layout else 1]
    path = write("a.raw", words.astype(dtype).tobytes())
    assert np.array_equal(seen(path, bits, size=(33, 31), pixel_format=layout), wanted)


def test_every_pixel_format_is_read_or_refused():
    path = write("a.raw", noise(1 << 14).tobytes())
    for layout in av.video.format.names:
        with suppress(InputError):
            picture = open_source(str(path), 8, SourceOptions((8, 8), pixel_format=layout)).first
            assert picture.pixels.max() <= picture.maximum <= 65535, layout


def test_motion_jpeg_is_video():
    encode(counting(5), "rgb24", "-i -", "a.mjpeg")
    assert len(source_frames("a.mjpeg")) == 5


def test_a_pipe_that_stays_open_does_not_keep_us():
    line = "-m emulator record - --size 600x400 --frames 2 -o out.npy --backend cpu"
    with subprocess.Popen([sys.executable, *line.split()], stdin=subprocess.PIPE) as process:
        process.stdin.write(bytes(4 * 600 * 400 * 3))
        process.stdin.flush()
        assert process.wait(60) == 0


def test_screen_capture(cli, display, monkeypatch):
    assert "cannot capture the screen" in cli("record screen:1 -o out.npy --frames 2", status=3).err
    monkeypatch.setenv("DISPLAY", display)
    assert "needs --frames" in cli("record screen:1 -o out.npy", status=2).err
    assert "no screen:7" in cli("record screen:7 -o out.npy", status=2).err
    cli("record screen:1 -o out.npy --frames 2")
    assert np.load("out.npy").shape == (2, 480, 640, 3)


def test_a_retina_screen_is_asked_for_in_pixels(cli, display, monkeypatch):
    from mss import darwin

    from emulator._sources import desktop

    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.setattr(darwin, "IMAGE_OPTIONS", darwin.IMAGE_OPTIONS)
    monkeypatch.setattr(desktop, "sys", SimpleNamespace(platform="darwin"))
    assert darwin.IMAGE_OPTIONS & darwin.kCGWindowImageNominalResolution
    cli("record screen:1 -o out.npy --frames 1")
    assert not darwin.IMAGE_OPTIONS & darwin.kCGWindowImageNominalResolution


@needs_samples
@pytest.mark.parametrize("name", ["vp9.webm", "vp9_10bit.webm", "logo_animated.y4m"])
def test_real_video_agrees_with_ffmpeg(name):
    picture = open_source(str(SAMPLES / "video" / name), 8, SourceOptions()).first
    flags = (
        "-sws_flags accurate_rnd+full_chroma_int+bilinear -frames:v 1 -f rawvideo -pix_fmt rgb24 -"
    )
    theirs = np.frombuffer(ffmpeg("-i", SAMPLES / "video" / name, *flags.split()), np.uint8)
    assert np.abs(picture.pixels[..., :3].ravel() * (255 / picture.maximum) - theirs).mean() < 1
