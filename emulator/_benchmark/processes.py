"""Whole processes against their peers: mpv in the window, and ffmpeg's filters to a file."""

import json
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import av
import numpy as np

from emulator._base.errors import EmulatorError
from emulator._benchmark.rows import CHAIN, FULL_HD, PROFILE, Row, missing
from emulator._sources.open import SourceOptions, open_source

_PANELEMU = (sys.executable, "-m", "emulator")
_OURS = (
    "--profile",
    PROFILE,
    "--view",
    "signal",
    *(f"--set={key}={value}" for key, value in CHAIN.items()),
)
_MPV = (
    "mpv --no-config --really-quiet --vo=gpu-next --gpu-sw --fs --untimed --framedrop=no "
    "--dither=fruit --dither-depth=6 --temporal-dither --lut=gamma.cube --saturation=10"
)
_FILTERS = (
    "lut1d=gamma.cube,"
    "colorchannelmixer=.9535:.0412:.062:0:-.0717:1.1813:-.0851:0:.0456:-.1423:1.1649,"
    "scale=sws_dither=bayer,format=rgb565"
)
_CLIPS = {"RGB": ("rgb.nut", "rgb24"), "YUV": ("yuv.nut", "yuv420p")}


class _FailedError(EmulatorError):
    pass


def write_clips(folder: Path, frames: int) -> None:
    """Uncompressed 1080p at 60 Hz, and a gamma table for the peers."""
    (folder / "gamma.cube").write_text(
        "LUT_1D_SIZE 256\n" + "".join(f"{v} {v} {v}\n" for v in np.linspace(0, 1, 256) ** 0.98)
    )
    picture = np.ascontiguousarray(open_source("pattern:demo", 8, SourceOptions()).first.pixels)
    for name, layout in _CLIPS.values():
        with av.open(str(folder / name), "w") as container:
            stream = container.add_stream(
                "rawvideo", 60, width=FULL_HD[0], height=FULL_HD[1], pix_fmt=layout
            )
            for index in range(frames):
                frame = av.VideoFrame.from_ndarray(np.roll(picture, 7 * index, axis=1), "rgb24")
                container.mux(stream.encode(frame))


def video_rows(folder: Path, frames: int, repeats: int, is_virtual: bool) -> Iterator[Row]:
    for kind, (clip, _) in _CLIPS.items():
        ours = [*_PANELEMU, "view", clip, *_OURS, "--unpaced", "--no-overlay", f"--frames={frames}"]
        context = ["--gpu-context=x11egl"] if is_virtual else []
        mpv = [*_MPV.split(), *context, clip]
        yield from _race(f"raw {kind} video in the window", ours, mpv, 2, folder, frames, repeats)


def capture_rows(folder: Path, frames: int, repeats: int) -> Iterator[Row]:
    clip = _CLIPS["RGB"][0]
    ours = [*_PANELEMU, "record", clip, *_OURS, "-o", "out.raw"]
    ffmpeg = [
        "ffmpeg",
        "-v",
        "error",
        "-y",
        "-i",
        clip,
        "-vf",
        _FILTERS,
        "-f",
        "rawvideo",
        "out.raw",
    ]
    yield from _race("raw video to a raw capture", ours, ffmpeg, 1, folder, frames, repeats)


def help_rows(folder: Path, repeats: int) -> Iterator[Row]:
    seconds = statistics.median(_timed([*_PANELEMU, "--help"], folder) for _ in range(repeats))
    yield Row("--help", seconds, "s", target="under 0.3", met=seconds < 0.3)


def launch_rows(folder: Path, repeats: int) -> Iterator[Row]:
    def launch() -> float:
        began = time.time()
        _timed([*_PANELEMU, "view", "--frames=1", "--stats=stats.json"], folder)
        return float(json.loads((folder / "stats.json").read_text())["first_frame_at"]) - began

    seconds = statistics.median(launch() for _ in range(repeats))
    yield Row(
        "launch to the demonstration's first frame", seconds, "s", target="under 1", met=seconds < 1
    )


def _race(
    work: str,
    ours: list[str],
    peer: list[str],
    factor: int,
    folder: Path,
    frames: int,
    repeats: int,
) -> Iterator[Row]:
    """The two take turns."""
    our_rates, peer_rates, absence = [], [], "" if shutil.which(peer[0]) else "it is not installed"
    for _ in range(repeats):
        our_rates.append(frames / _timed(ours, folder))
        try:
            peer_rates += [] if absence else [frames / _timed(peer, folder)]
        except _FailedError as error:
            absence = str(error)
    fps = statistics.median(our_rates)
    if absence:
        yield missing(f"{work}: {peer[0]}", absence)
        yield Row(work, fps, "fps")
        return
    ratio = statistics.median(a / b for a, b in zip(our_rates, peer_rates, strict=True))
    yield Row(f"{work}: {peer[0]}", statistics.median(peer_rates), "fps")
    yield Row(work, fps, "fps", f"times {peer[0]}", ratio, f"at least {factor}", ratio >= factor)


def _timed(command: Sequence[str], folder: Path) -> float:
    (folder / "out.raw").unlink(missing_ok=True)
    began = time.perf_counter()
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise _FailedError(
            f"{Path(command[0]).name} failed with status {done.returncode}. {said}".strip()
        )
    return time.perf_counter() - began
