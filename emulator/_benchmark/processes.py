"""Whole processes against their peers: mpv in the window, and ffmpeg and cmp on files."""

import json
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emulator._base.errors import EmulatorError
from emulator._benchmark.rows import Row, missing

_MPV = (
    "mpv --no-config --really-quiet --vo=gpu-next --gpu-sw --fs --untimed --framedrop=no "
    "--dither=fruit --dither-depth=6 --temporal-dither --lut=gamma.cube --saturation=10"
)
_FFMPEG = "ffmpeg -v error -y"
_FFVHUFF = "-c:v ffvhuff -pix_fmt gbrp"
_FFV1 = "-c:v ffv1 -level 3 -slices 4 -slicecrc 1 -g 1 -coder range_def"
"""As `record` sets it."""
_SUITE = """
[[case]]
name = "small"
size = "256x64"
sources = {}
profiles = ["hi-frc", "frc", "tn", "ips", "va", "full", "rgbw", "overdrive", "srgb-mode", "woled"]
"""
_SUITE_PATTERNS = "ramp text checker color-ramps chart codes demo flat:130 still-life above-black"


class _FailedError(EmulatorError):
    pass


@dataclass(frozen=True)
class Races:
    """Commands take turns in `folder`, which holds clip.mp4. A ratio is the median of the turns."""

    folder: Path
    repeats: int

    def start_rows(self, has_display: bool) -> Iterator[Row]:
        turns = range(2 * self.repeats - 1)
        seconds = statistics.median(self._timed("panelemu --help") for _ in turns)
        yield Row("--help", seconds, "s", target="under 0.3", met=seconds < 0.3)
        if has_display:
            seconds = statistics.median(self._launch() for _ in turns)
            yield Row(
                "launch to the tour's first frame", seconds, "s", target="under 1", met=seconds < 1
            )

    def window_rows(self, frames: int, is_virtual: bool) -> Iterator[Row]:
        ramp = "".join(f"{v} {v} {v}\n" for v in np.linspace(0, 1, 256) ** 0.98)
        (self.folder / "gamma.cube").write_text(f"LUT_1D_SIZE 256\n{ramp}")
        view = f"panelemu view clip.mp4 --unpaced --no-overlay --frames={frames} -p"
        mpv = f"{_MPV} {'--gpu-context=x11egl' if is_virtual else ''} clip.mp4"
        ours, peer, slow = self._turns(f"{view} hi-frc", mpv, f"{view} tn")
        assert isinstance(ours, list)
        if isinstance(peer, str):
            yield missing("video under hi-frc: mpv", peer)
            yield Row("video under hi-frc", frames / statistics.median(ours), "fps")
        else:
            yield _row(
                "video under hi-frc", frames, ours, _ratios(peer, ours), "as fast as mpv", least=3
            )
        assert isinstance(slow, list)
        yield _row(
            "video under tn", frames, slow, _ratios(slow, ours), "as long as hi-frc", most=1.5
        )

    def capture_rows(self, frames: int, ffv1_frames: int) -> Iterator[Row]:
        record = "panelemu record clip.mp4 --stage drive"
        self._timed(f"{record} --frames={frames} -o a.npy")
        for suffix in ("", ".manifest.json"):
            shutil.copy(self.folder / f"a.npy{suffix}", self.folder / f"b.npy{suffix}")
        compare = "panelemu compare a.npy b.npy"
        self._timed(compare)  # Both are then in the system's cache.
        yield from self._race("compare, two .npy", frames, compare, "cmp a.npy b.npy", 3)

        frames, record = ffv1_frames, f"{record} --frames={ffv1_frames}"
        self._timed(f"{record} -o a.npy")
        (self.folder / "b.npy").unlink()
        np.load(self.folder / "a.npy").astype(np.uint8).tofile(self.folder / "a.rgb")
        encode = f"{_FFMPEG} -f rawvideo -pix_fmt rgb24 -s 1920x1080 -i a.rgb"
        yield from self._race(
            "record to .mkv", frames, f"{record} -o a.mkv", f"{encode} {_FFV1} b.mkv", 1.25
        )
        yield from self._race(
            "record to .avi", frames, f"{record} -o a.avi", f"{encode} {_FFVHUFF} b.avi", None
        )
        decode = f"{_FFMPEG} -i a.mkv -f null -"
        yield from self._race(
            "compare, .npy and .mkv", frames, "panelemu compare a.npy a.mkv", decode, 1.15
        )

    def suite_rows(self, sources: int) -> Iterator[Row]:
        names = [f"pattern:{name}" for name in _SUITE_PATTERNS.split()[:sources]]
        (self.folder / "qa.toml").write_text(_SUITE.format(json.dumps(names)))
        self._timed("panelemu suite qa.toml --accept")
        run = "panelemu suite qa.toml --html qa.html"
        seconds = statistics.median(self._timed(run) for _ in range(self.repeats))
        yield Row(
            f"a suite of {10 * sources} small tests",
            seconds,
            "s",
            target="under 15",
            met=seconds < 15,
        )

    def _race(
        self, work: str, frames: int, ours: str, peer: str, most: float | None
    ) -> Iterator[Row]:
        own, others = self._turns(ours, peer)
        assert isinstance(own, list)
        name = peer.split()[0]
        if isinstance(others, str):
            yield missing(f"{work}: {name}", others)
            yield Row(work, frames / statistics.median(own), "fps")
        else:
            yield _row(work, frames, own, _ratios(own, others), f"as long as {name}", most=most)

    def _turns(self, *commands: str) -> list[list[float] | str]:
        """The seconds of each, or why a peer has none."""
        results: list[list[float] | str] = [[] for _ in commands]
        for _, index in np.ndindex(self.repeats, len(commands)):
            if isinstance(times := results[index], list):
                try:
                    times.append(self._timed(commands[index]))
                except _FailedError as error:
                    if commands[index].startswith("panelemu"):
                        raise
                    results[index] = str(error)
        return results

    def _launch(self) -> float:
        began = time.time()
        self._timed("panelemu view --frames=1 --stats=stats.json")
        return float(json.loads((self.folder / "stats.json").read_text())["first_frame_at"]) - began

    def _timed(self, line: str) -> float:
        name, *arguments = line.split()
        if name != "panelemu" and not shutil.which(name):
            raise _FailedError("it is not installed")
        command = [sys.executable, "-m", "emulator"] if name == "panelemu" else [name]
        began = time.perf_counter()
        done = subprocess.run(
            command + arguments, cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True
        )
        if done.returncode:
            said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise _FailedError(f"{name} failed with status {done.returncode}. {said}".strip())
        return time.perf_counter() - began


def _ratios(first: Sequence[float], second: Sequence[float]) -> list[float]:
    return [a / b for a, b in zip(first, second, strict=True)]


def _row(
    work: str,
    frames: int,
    seconds: list[float],
    ratios: list[float],
    words: str,
    least: float | None = None,
    most: float | None = None,
) -> Row:
    ratio, target, met = statistics.median(ratios), "", None
    if least:
        target, met = f"at least {least:g}", ratio >= least
    elif most:
        target, met = f"at most {most:g}", ratio <= most
    fps = frames / statistics.median(seconds)
    return Row(work, fps, "fps", f"times {words}", ratio, target, met, (min(ratios), max(ratios)))
