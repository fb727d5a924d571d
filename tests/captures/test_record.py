import contextlib
import hashlib
import json
import signal
import subprocess
import sys
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image

from emulator import Emulator, InputError, compare
from emulator._cli import console
from tests.support.data import PANELEMU, encode, ffmpeg, noise, panelemu, printed_after, snapshot
from tests.support.desktop import eventually

STAGES = ("input", "gamma", "matrix", "rgbw", "expand", "drive", "light", "screen")
DEEP = "--set input.bits=14 --set gamma.bits=14 --set expand.bits=16 --set frc.pattern=round"


@pytest.fixture(autouse=True)
def sources(in_scratch_folder):
    np.save("still.npy", noise(35, 67, 3))
    np.save("clip.npy", noise(7, 6, 9, 3))


def manifest(name):
    return json.loads(Path(f"{name}.manifest.json").read_text())


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
@pytest.mark.parametrize("stage", STAGES)
def test_npy_holds_what_the_api_renders(cli, backend, stage):
    cli(
        f"record still.npy -p full -o out.npy --stage {stage} --backend {backend} "
        "--frames 2 --start-frame 5"
    )
    frames = np.load("out.npy")
    with Emulator("full", backend) as panel:
        assert np.array_equal(
            frames, [panel.render(np.load("still.npy"), f, stage) for f in (5, 6)]
        )
    shape = {"light": (34, 3), "screen": (68, 3)}.get(
        stage, (67, 3) if stage in STAGES[:3] else (34, 4)
    )
    assert (frames.shape, frames.dtype) == (
        (2, 35, *shape),
        {"light": "f4", "screen": "u1"}.get(stage, "u2"),
    )


@pytest.mark.parametrize(
    ("more", "count"),
    [
        ("still.npy -p ideal", 1),
        ("still.npy -p frc", 4),
        ("still.npy", 8),
        ("clip.npy", 7),
        ("clip.npy --start-frame 5", 2),
        ("still.npy -p ideal --set panel.vcom_offset=0.01", 2),
    ],
)
def test_the_default_length(cli, more, count):
    cli(f"record {more} -o out.npy")
    assert len(np.load("out.npy")) == count


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
@pytest.mark.parametrize(
    "more", ["still.npy --stage light", "clip.npy --stage light", "clip.npy --view amplified"]
)
def test_start_frame_equals_dropping_frames(cli, backend, more):
    line = f"record {more} -p tn --set panel.rise_ms=80 --backend {backend}"
    cli(f"{line} -o all.npy --frames 7")
    cli(f"{line} -o late.npy --frames 2 --start-frame 5")
    assert np.array_equal(np.load("late.npy"), np.load("all.npy")[5:])


@pytest.mark.parametrize("more", ["clip.avi", "clip.npy -p tn"])
def test_the_way_to_a_distant_start_shows_progress(cli, monkeypatch, more):
    monkeypatch.setattr(console, "_LOG_EVERY_SECONDS", -1)
    encode(noise(7, 6, 8, 3), "rgb24", "-r 60 -i - -c:v ffv1", "clip.avi")
    err = cli(f"record {more} -o out.npy --start-frame 5").err
    assert "Seeking to frame 5 [############........]  60% 3/5" in err


def test_asking_past_the_end(cli):
    assert "ended after 7 of the 9" in cli("record clip.npy -o out.npy --frames 9").err
    assert "ends before frame 7" in cli("record clip.npy -o out.npy --start-frame 7", status=2).err


@pytest.mark.parametrize("name", ["out.mkv", "out.png"])
@pytest.mark.parametrize(
    ("more", "layout"),
    [
        ("still.npy", "rgb24"),
        ("still.npy -p rgbw --stage drive", "rgba"),
        ("still.npy -p full --stage matrix", "rgb48le"),
        (f"pattern:color-ramps --size 70x40 -p full --stage expand {DEEP}", "rgba64le"),
        ("pattern:flat --size 1x1 -p full --stage expand", "rgba64le"),
        ("clip.npy --zoom 12 --region 1,2,3,2", "rgb24"),
    ],
)
def test_ffmpeg_decodes_the_very_same_values(cli, name, more, layout):
    for out in ("out.npy", name):
        cli(f"record {more} --frames 3 -o {out}")
    decoded = ffmpeg(f"-i {name.replace('.png', '_%04d.png')} -f rawvideo -pix_fmt {layout} -")
    assert (
        np.frombuffer(decoded, "<u2" if "le" in layout else "u1").tolist()
        == np.load("out.npy").ravel().tolist()
    )
    cli(f"compare out.npy {name}")


def test_light_in_16_bits_keeps_its_scale(cli):
    for out in ("out.npy", "out.mkv"):
        cli(f"record still.npy --stage light -o {out}")
    codes = np.frombuffer(ffmpeg("-i out.mkv -f rawvideo -pix_fmt rgb48le -"), "<u2")
    assert (
        np.abs(codes * manifest("out.mkv")["light_step"] - np.load("out.npy").ravel()).max()
        < 250e-5
    )
    assert "rounded" in cli("compare out.npy out.mkv").out


def test_formats_for_sharing(cli):
    cli("record still.npy -o out.apng --slow 15")
    with Image.open("out.apng") as image:
        assert (image.n_frames, image.info["duration"], image.info["loop"]) == (8, 250, 0)
    assert "lossy" in cli("record pattern:chart --size 67x35 -o out.mp4 --slow 15").out
    with av.open("out.mp4") as container:
        assert (
            "LOSSY" in container.metadata["comment"],
            container.streams.video[0].average_rate,
        ) == (True, 4)
    cli("record pattern:chart --size 67x35 -o out.npy")
    assert "lossy" in cli("compare out.npy out.mp4", status=1).out
    assert "--view signal" in cli("record still.npy -o out.mp4 --stage drive", status=2).err


@pytest.mark.parametrize(
    "name",
    [
        "a.npy",
        "a.raw",
        "a.png",
        "folder",
        "é 100% [1].mkv",
        "a.avi",
        "a.apng",
        "a.mp4",
        "f%03d.png",
    ],
)
def test_the_same_command_gives_the_same_bytes(cli, name):
    cli("record clip.npy -o", name)
    first = snapshot()
    cli("record clip.npy -o", name)
    assert snapshot() == first
    cli("compare", name, name)


def test_the_manifest(cli):
    cli("record still.npy -p full -o out.npy --stage drive --start-frame 3 --frames 2")
    keys = manifest("out.npy")
    assert keys["frame_sha256"] == [
        hashlib.sha256(frame).hexdigest() for frame in np.load("out.npy")
    ]
    assert keys["source"]["sha256"] == hashlib.sha256(Path("still.npy").read_bytes()).hexdigest()
    assert [keys[name] for name in ("format", "stage", "first_frame", "rate", "bits")] == [
        1,
        "drive",
        3,
        [60, 1],
        6,
    ]
    assert (keys["profile"]["expand"]["bits"], keys["tables"]["gamma"][1][255]) == (11, 1023)


def test_a_shorter_sequence_leaves_no_stale_frames_and_spares_other_files(cli):
    Path("out_9999.png").write_text("not ours")
    cli("record clip.npy -o out.png")
    cli("record clip.npy -o out.png --frames 2")
    assert sorted(map(str, Path().glob("out*.png"))) == [
        "out_0000.png",
        "out_0001.png",
        "out_9999.png",
    ]
    cli("record clip.npy -o out.png --frames 1")
    assert sorted(map(str, Path().glob("out*.png"))) == ["out.png", "out_9999.png"]


@pytest.mark.parametrize(
    ("out", "words"),
    [
        ("still.npy", "would replace its input"),
        ("no/such.npy", "cannot write no/such.npy: "),
        ("clip.npy/a.npy", "cannot write clip.npy/a.npy: "),
        ("a.gif", "cannot tell a format"),
    ],
)
def test_an_output_that_cannot_be_written(cli, out, words):
    before = snapshot()
    assert words in cli(f"record still.npy -o {out}", status=2).err
    assert snapshot() == before


@pytest.mark.parametrize("name", ["out.npy", "out.mkv", "out.png"])
@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGTERM, 9])
@pytest.mark.linux
def test_an_interrupted_recording_leaves_the_earlier_one(cli, name, blow):
    cli(f"record clip.npy -o {name}")
    before = snapshot()
    line = f"record still.npy -o {name} --frames 1000000 --backend cpu"
    with subprocess.Popen([*PANELEMU, *line.split()], stderr=subprocess.PIPE) as process:
        eventually(
            lambda: any(path.stat().st_size for path in Path().glob(".*.partial/*")), "a frame"
        )
        process.send_signal(blow)
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == (-blow if blow == signal.SIGKILL else 128 + blow)
    assert snapshot() == before
    assert blow == signal.SIGKILL or not list(Path().glob(".*"))


@pytest.mark.parametrize("name", ["out.npy", "out.mkv", "out.avi", "out.png", "out.apng"])
@pytest.mark.linux
def test_a_full_disk_leaves_the_earlier_one(cli, name):
    import resource

    cli(f"record clip.npy -o {name}")
    before = snapshot()
    done = panelemu(
        f"record still.npy -o {name} --backend cpu",
        environment={"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)),
    )
    assert (done.returncode, f"cannot write {name}".encode() in done.stderr) == (2, True), (
        done.stderr
    )
    assert snapshot() == before and not list(Path().glob(".*"))


def test_a_kill_between_two_moves_is_made_good(cli):
    cli("record clip.npy -o wanted.npy")
    cli("record still.npy -o out.png")
    script = (
        "import os, pathlib; from emulator._cli.main import main; move = pathlib.Path.replace\n"
        "pathlib.Path.replace = lambda a, b: os._exit(9) if '0003' in a.name else move(a, b)\n"
        "main('record clip.npy -o out.png --backend cpu'.split())"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    before = snapshot()
    assert "was interrupted" in cli("compare wanted.npy out.png").err and snapshot() == before
    cli("record clip.npy -o out.png")
    assert not list(Path().glob(".*"))


def peak_megabytes(line):
    out = printed_after(line, "open('/proc/self/status').read()")
    return int(out.partition("VmHWM:")[2].split()[0]) / 1024


@pytest.mark.linux
@pytest.mark.slow
def test_memory_is_flat_with_length():
    peaks = []
    for count in (20, 200):
        ffmpeg(f"-f lavfi -i testsrc2=s=640x480:r=60 -frames:v {count} -c:v mpeg4 in.mp4")
        peaks.append(peak_megabytes("record in.mp4 -o out.npy -p tn"))
    assert peaks[1] < peaks[0] + 25


@pytest.mark.parametrize(
    "more",
    [
        "-o out.mkv",
        "-p tn --stage light -o out.npy",
        "-o out.npy --backend cpu",
    ],
)
@pytest.mark.linux
@pytest.mark.slow
def test_4k_stays_under_a_gigabyte(more):
    assert peak_megabytes(f"record pattern:moving-edge --size 3840x2160 --frames 4 {more}") < 950


@pytest.mark.parametrize(("profile", "layout"), [("hi-frc", "rgb24"), ("rgbw", "rgba")])
@pytest.mark.parametrize("size", [(1, 1), (7, 5), (70, 33)])
def test_avi_is_exact_for_ffmpeg_too(cli, profile, layout, size):
    np.save("in.npy", noise(3, *size[::-1], 3))
    for out in ("a.npy", "a.avi"):
        cli(f"record in.npy -p {profile} --set panel.refresh_hz=59.94 --stage drive -o {out}")
    decoded = np.frombuffer(ffmpeg(f"-i a.avi -f rawvideo -pix_fmt {layout} -"), "u1")
    assert np.array_equal(decoded, np.load("a.npy").ravel())
    assert "agree exactly" in cli("compare a.avi a.npy").out


def test_avi_refuses_what_it_cannot_hold_and_shows_damage(cli):
    for options in ("--stage light", "--stage expand", "--host bits=10"):
        assert "up to 8 bits" in cli(f"record clip.npy -o a.avi {options}", status=2).err
    cli("record pattern:still-life --size 64x48 -o a.avi")
    data = Path("a.avi").read_bytes()
    middle = len(data) * 3 // 4
    for damaged in (data[:middle], data[:middle] + bytes(40) + data[middle + 40 :]):
        Path("a.avi").write_bytes(damaged)
        with contextlib.suppress(InputError):
            assert not compare("a.avi", "a.avi")
