"""What copying, trimming, joining and cropping leave in a video file."""

import math
import struct
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator import EmulatorWarning, InputError
from emulator._sources.open import SourceOptions, open_source
from emulator._sources.video.timing import fit_grid
from tests.sources.support import clap, counting, seen, shown, whole_box
from tests.support.data import encode, ffmpeg, noise, source_frames, write

LOSSLESS = "-c:v libx264rgb -qp 0 -preset ultrafast"


def remux(name, target, **options):
    with av.open(name) as source, av.open(target, "w", options=options) as result:
        stream = result.add_stream_from_template(source.streams.video[0])
        for packet in source.demux():
            if packet.size:
                packet.stream, packet.dts = stream, packet.pts
                result.mux(packet)
    return target


def held(count, rate, refresh):
    ratio = Fraction(rate) / Fraction(refresh)
    return [int(frame * ratio) for frame in range(math.ceil(count / ratio))]


@pytest.mark.parametrize("rate", ["24000/1001", "30", "60000/1001", "60", "144", "165", "240"])
def test_a_remux_keeps_every_frame_once(rate):
    encode(counting(250, 16, 16), "rgb24", f"-r {rate} -i - {LOSSLESS} -g 20", "a.mkv")
    names = [remux("a.mkv", f"b.{suffix}") for suffix in ("mp4", "ts", "flv", "nut")]
    names += [remux("b.mp4", "c.mkv"), remux("b.ts", "c.mov")]
    names += [remux("a.mkv", "d.mov", video_track_timescale="600")] if rate != "240" else []
    for name in names:
        assert shown(name, refresh=rate) == list(range(250)), name
        assert shown(name) == held(250, rate, 60), name
    assert shown("b.mp4", 230, rate) == list(range(230, 250))
    assert open_source("b.mp4", 8, SourceOptions()).length(Fraction(rate)) == 250


@given(
    st.integers(10, 360),
    st.sampled_from([1000, 12800, 16000, 90000]),
    st.integers(0, 999),
    st.sets(st.integers(1, 299), max_size=20),
    st.sampled_from([25, 1000, 16000]),
)
def test_any_rate_is_found_in_milliseconds(rate, timescale, offset, dropped, reported):
    """The clip has a rounded start and dropped frames, and FFmpeg's own rate is of no help."""
    frames = [frame for frame in range(300) if frame not in dropped]
    times = [Fraction(round(Fraction(1000 * (offset + frame), rate)), 1000) for frame in frames]
    stamps, tick = [round(time * timescale) for time in times], Fraction(1, timescale)
    grid = fit_grid(stamps, tick, Fraction(reported), None)
    assert [grid.unrounded((stamp - stamps[0]) * tick) * rate for stamp in stamps] == frames


@pytest.mark.parametrize("rate", [30, 60, 120, 144, 240])
@pytest.mark.parametrize("count", [1, 2, 3, 10])
def test_a_few_timestamps_do_not_overrule_the_reported_rate(rate, count):
    stamps, tick = [16 * round(1000 * frame / rate) for frame in range(500)], Fraction(1, 16000)
    grid = fit_grid(stamps[:count], tick, Fraction(rate), None)
    assert [grid.unrounded(stamp * tick) * rate for stamp in stamps] == list(range(500))


def test_a_variable_rate_on_the_panel_s_frames_survives_a_remux():
    frames, tick = [0, 7, 9, 14, 15, 26, 37], Fraction(1, 16000)
    stamps = [16 * round(1000 * frame / 60) for frame in frames]
    grid = fit_grid(stamps, tick, Fraction(16000), None)
    assert [math.ceil(grid.unrounded(stamp * tick) * 60) for stamp in stamps] == frames


def test_a_frame_each_millisecond_is_exact():
    grid = fit_grid(range(99), Fraction(1, 1000), Fraction(1000), None)
    assert grid.unrounded(Fraction(17, 1000)) == Fraction(17, 1000)


def test_exact_irregular_times_stay_as_they_are():
    stamps, tick = [0, 1530, 4100, 4507, 9001, 20000], Fraction(1, 90000)
    grid = fit_grid(stamps, tick, Fraction(60), None)
    assert all(abs(grid.unrounded(stamp * tick) - stamp * tick) < tick for stamp in stamps)


@pytest.mark.parametrize(("first", "count"), [(0, 30), (0, 25), (47, 60), (100, 20)])
def test_an_edit_list_trims(first, count):
    options = f"-r 60 -i - {LOSSLESS} -g 10 -video_track_timescale 600 -movflags faststart"
    encode(counting(120, 16, 16), "rgb24", options, "a.mp4")
    data = Path("a.mp4").read_bytes()
    edits = whole_box(data, b"elst")
    edit = struct.pack(">II", count * 1000 // 60, first * 10)
    data = data.replace(edits, edits[:16] + edit + edits[24:])
    assert shown(str(write("a.mp4", data))) == list(range(first, first + count))
    assert shown("a.mp4", count - 3) == list(range(first, first + count))[-3:]
    with pytest.raises(InputError, match="cut short"):
        source_frames(write("a.mp4", data[:-5]))


def segment(name, frames, options=""):
    encode(frames, "rgb24", f"-r 60 -i - {LOSSLESS} -g 5 {options}", name)
    return Path(name).read_bytes()


@pytest.mark.parametrize("name", ["a.ts", "a.m2ts"])
@pytest.mark.parametrize("offset", [0, 0.2, 500])
def test_joined_transport_streams_play_through(name, offset):
    frames = counting(50, 16, 16)
    parts = [
        segment(name, frames[:13]),
        segment(name, frames[13:15], f"-output_ts_offset {offset}"),
        segment(name, frames[15:]),
    ]
    assert shown(str(write(name, b"".join(parts)))) == list(range(50))
    assert shown(name, 20) == list(range(20, 50))


def test_lost_transport_packets_are_damage():
    data = segment("a.ts", noise(12, 16, 16, 3))
    video = [at for at in range(0, len(data), 188) if data[at + 1] & 0x1F == 1]
    for at in video[20:50]:
        with pytest.raises(InputError, match="damaged"):
            source_frames(write("a.ts", data[:at] + data[at + 188 :]))


def with_aperture(name, aperture):
    """The index is at the end of the file, so it can grow."""
    data = bytearray(Path(name).read_bytes())
    entry = data.rindex(b"stsd") + 12
    end = entry + int.from_bytes(data[entry : entry + 4])
    parents = [data.rindex(kind) - 4 for kind in b"moov trak mdia minf stbl stsd".split()]
    for at in [*parents, entry]:
        data[at : at + 4] = (int.from_bytes(data[at : at + 4]) + len(aperture)).to_bytes(4)
    return write(f"cropped-{name}", bytes(data[:end] + aperture + data[end:]))


def test_the_clean_aperture_is_cut_before_turning():
    encode(pixels := noise(2, 16, 32, 3), "rgb24", f"-i - {LOSSLESS}", "a.mp4")
    ffmpeg("-i a.mp4 -c copy -metadata:s:v rotate=180 b.mov")
    wanted = pixels[:, 3:11, 8:28]
    assert np.array_equal(seen(with_aperture("a.mp4", clap(20, 8, 2, -1))), wanted)
    assert np.array_equal(seen(with_aperture("b.mov", clap(20, 8, 2, -1))), wanted[:, ::-1, ::-1])
    with pytest.warns(EmulatorWarning, match="not within its picture"):
        assert np.array_equal(seen(with_aperture("a.mp4", clap(40, 8))), pixels)


@pytest.mark.parametrize(
    ("elements", "window"),
    [("54cc8103 54aa8105", np.s_[:, :-5, 3:]), ("54dd8103 54bb8105", np.s_[:, 5:, :-3])],
)
def test_matroska_cropping(elements, window):
    pixels = noise(2, 16, 32, 3)
    encode(pixels, "rgb24", "-i - -c:v ffv1 -aspect 3 -write_crc32 0", "a.mkv")
    data = Path("a.mkv").read_bytes()
    at = data.index(b"\x54\xb0\x81")  # The display's width and height make way.
    write("a.mkv", data[:at] + bytes.fromhex(elements) + data[at + 8 :])
    assert np.array_equal(seen("a.mkv"), pixels[window])
