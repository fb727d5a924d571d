"""A file that is cut between two frames is not taken for a shorter clip."""

import struct
import warnings
from pathlib import Path

import av
import pytest

from emulator import EmulatorWarning, InputError
from tests.support.data import encode, ffmpeg, noise, source_frames, write

FRAMES = noise(5, 32, 32, 3)
CODECS = {
    "avi": "-c:v ffv1",
    "mkv": "-c:v ffv1",
    "mov": "-c:v png -movflags faststart",
    "flv": "",
    "asf": "-packet_size 500",
    "ivf": "-c:v libvpx",
    "mxf": "",
    "apng": "-pix_fmt rgb48be",
}


def encoded(suffix, options):
    encode(FRAMES, "rgb24", f"-i - {options}", f"a.{suffix}")
    return Path(f"a.{suffix}").read_bytes()


def count(name):
    with warnings.catch_warnings(action="error"):
        return len(source_frames(name))


def between_frames(name):
    """Return offsets around the start of the last frames. Containers differ in their headers."""
    if name.endswith("apng"):
        return [Path(name).read_bytes().rindex(b"fcTL") - 4]
    with av.open(name) as container:
        starts = sorted(packet.pos for packet in container.demux() if packet.size)
    return [start - header for start in starts[-2:] for header in (0, 4, 8, 9, 12)]


@pytest.mark.parametrize("suffix", CODECS)
def test_a_cut_between_frames_is_an_error(suffix):
    data = encoded(suffix, CODECS[suffix])
    assert count(f"a.{suffix}") == 5
    for cut in between_frames(f"a.{suffix}"):
        with pytest.raises(InputError, match="cut short"):
            source_frames(write(f"b.{suffix}", data[:cut]))


@pytest.mark.parametrize("suffix", ["avi", "flv", "asf", "ivf", "mxf"])
def test_a_file_from_a_pipe_states_no_length_and_is_read(suffix):
    options = f"-f rawvideo -pix_fmt rgb24 -s 32x32 -i - {CODECS[suffix]} -f {suffix} -"
    assert count(write(f"a.{suffix}", ffmpeg(options, data=FRAMES.tobytes()))) == 5


def test_an_avi_needs_only_its_frames():
    data = encoded("avi", "-c:v ffv1")
    assert count(write("a.avi", data[: data.rindex(b"idx1")])) == 5
    assert count(write("a.avi", data + bytes(100))) == 5


def test_an_avi_that_has_lost_a_whole_riff_part_is_an_error():
    """FFmpeg reserves room for the index of parts, and fills it in once there is a second."""
    data = bytearray(encoded("avi", "-c:v ffv1"))
    at = data.index(b"JUNK")
    data[at : at + 4] = b"indx"
    struct.pack_into("<HxBI16xQ", data, at + 8, 4, 0, 1, len(data) + 1000)
    with pytest.raises(InputError, match="cut short: it has"):
        source_frames(write("a.avi", bytes(data)))


def test_an_ivf_may_state_its_duration_in_place_of_a_count():
    data = bytearray(encoded("ivf", "-c:v libvpx -enc_time_base 1/1000 -vsync passthrough"))
    struct.pack_into("<I", data, 24, 5 * 40)
    assert count(write("a.ivf", bytes(data))) == 5


@pytest.mark.parametrize(("suffix", "mark"), [("gif", b"\x21\xf9\x04"), ("ogv", b"OggS")])
def test_a_missing_end_mark_gets_a_warning(suffix, mark):
    data = encoded(suffix, "-g 1")
    assert count(f"a.{suffix}") == 5
    with pytest.warns(EmulatorWarning, match="may be cut short"):
        assert len(source_frames(write(f"a.{suffix}", data[: data.rindex(mark)]))) < 5
