"""The `benchmark` command: measure our speed beside a copy shader, mpv and ffmpeg."""

import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from emulator._base.fields import Flag
from emulator._base.options import OptionalPathField, Options
from emulator._benchmark import shaders, window
from emulator._benchmark.clip import write_clip
from emulator._benchmark.processes import Races
from emulator._benchmark.rows import Row, missing, with_stolen_time
from emulator._files.writing import claim_outputs, json_text, write_file
from emulator._render.gpu.context import headless_gpu


class BenchmarkOptions(Options):
    only: Literal["all", "shaders", "window", "processes"] = "all"
    quick: Flag = False
    picture: str | None = None
    json_file: OptionalPathField = None


def benchmark(options: BenchmarkOptions, say: Callable[[str], None]) -> None:
    """`say` gets a line for each result as soon as it is measured."""
    claim_outputs(options.json_file)
    warnings.simplefilter("ignore")  # The window's cautions would repeat for every run.
    gpu, rows = headless_gpu(), []
    say(f"{gpu.renderer}, OpenGL {gpu.version}, {os.cpu_count()} cores")
    for row in with_stolen_time(_rows(options)):
        rows.append(asdict(row))
        say(row.line())
    if options.json_file:
        result = {"renderer": gpu.renderer, "quick": options.quick, "rows": rows}
        write_file(options.json_file, json_text(result))


def _rows(options: BenchmarkOptions) -> Iterator[Row]:
    only, quick = options.only, options.quick
    frames = 2 if quick else 360
    with TemporaryDirectory(prefix="panelemu-") as name:
        if only != "shaders":  # This comes first, so that a bad picture is refused at once.
            write_clip(clip := Path(name) / "clip.mp4", options.picture, frames)
        if only in ("all", "shaders"):
            yield from shaders.shader_rows(headless_gpu(), 2 if quick else 60)
            yield from shaders.size_rows(headless_gpu(), 1 if quick else 15)
            yield from shaders.reference_rows(1 if quick else 9)
            yield from window.slider_rows(1 if quick else 15)
        if only == "shaders":
            return
        with window.a_display() as display:
            if display is None:
                yield missing("everything in a window", "there is no display, and no Xvfb")
            elif only != "processes":
                yield from window.still_rows(frames)
                yield from window.drag_rows(frames)
                yield from window.video_rows(clip, frames)
            if only != "window":
                races = Races(Path(name), 1 if quick else 3)
                yield from races.start_rows(display is not None)
                if display:
                    yield from races.window_rows(frames, display == "virtual")
                yield from races.capture_rows(2 if quick else 240, 2 if quick else 120)
                yield from races.suite_rows(1 if quick else 10)
