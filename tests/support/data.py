"""Made-up pictures and files, and the optional public samples."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from emulator._profile.compiled import compile_profile
from emulator._profile.load import profile_from_keys
from emulator._sources.open import SourceOptions, open_source

ROOT = Path(__file__).resolve().parents[2]
PANELEMU = shlex.split(os.environ.get("PANELEMU_COMMAND", "")) or [sys.executable, "-m", "emulator"]
SAMPLES = Path(os.environ.get("PANELEMU_SAMPLES", ROOT.parent / "shared" / "samples"))

needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="no folder of public samples")


def noise(*shape, top=255, seed=0):
    return (
        np.random.default_rng(seed).integers(0, top + 1, shape).astype("u1" if top < 256 else "u2")
    )


def flat(colour, rows=8, columns=8):
    return np.full((rows, columns, 3), colour, np.uint16)


def bordered(frames, left, top, size, colour=0):
    """The frames inside larger ones of that width and height."""
    count, rows, columns, channels = frames.shape
    larger = np.full((count, size[1], size[0], channels), colour, frames.dtype)
    larger[:, top : top + rows, left : left + columns] = frames
    return larger


def compiled_for(files=None, **sections):
    """`files` has the content of the files that the sections name."""
    return compile_profile(profile_from_keys(sections, "test", "test", files))


def stage_of(compiled, name):
    return compiled.pipeline.stages[compiled.pipeline.names.index(name)]


def depths(compiled):
    return tuple(compiled.format(name).bits for name in ("input", "gamma", "expand", "drive"))


def example(name):
    return ROOT / "assets/examples" / name / f"{name}.toml"


def write(name, text, encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return path


def snapshot():
    """Every file below the current folder, but for what a kill may leave behind."""
    return {
        str(path): path.read_bytes()
        for path in Path().rglob("*")
        if path.is_file() and ".partial" not in str(path)
    }


def live_objects(gpu):
    kinds = ("glIsTexture", "glIsBuffer", "glIsFramebuffer")
    with gpu.current():
        tests = [gpu.function(name, ctypes.c_uint, result=ctypes.c_bool) for name in kinds]
        return [sum(map(is_live, range(1, 20000))) for is_live in tests]


def csv_text(rows, heading="", delimiter=","):
    lines = [delimiter.join(map(str, row)) for row in np.asarray(rows).tolist()]
    return "\n".join([heading, *lines] if heading else lines) + "\n"


def source_frames(spec, **options):
    return [held.picture for held in open_source(str(spec), 8, SourceOptions(**options)).play(None)]


def ffmpeg(line, *more, data=None):
    if sys.platform != "linux" and not shutil.which("ffmpeg"):
        pytest.skip("needs ffmpeg")
    command = ["ffmpeg", "-v", "error", "-y", *line.split(), *map(str, more)]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def encode(frames, layout, options, name):
    """Raw frames through the ffmpeg program. Planar ones are (frames, planes, rows, columns)."""
    rows, columns = frames.shape[2:4] if "p" in layout else frames.shape[1:3]
    ffmpeg(
        f"-f rawvideo -pix_fmt {layout} -s {columns}x{rows} {options}", name, data=frames.tobytes()
    )


def panelemu(line, *more, environment=(), **options):
    """Runs a command line in a process of its own."""
    command = [*PANELEMU, *line.split(), *map(str, more)]
    done = subprocess.run(
        command, capture_output=True, env=os.environ | dict(environment), timeout=300, **options
    )
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    return done


def printed_after(line, expression):
    """Runs a command line in a fresh process, which then prints something about itself.

    The process has malloc's usual settings, so that it takes as much memory as a user's would.
    """
    script = "import sys; from emulator._cli.main import main\n"
    script += f"try: main(sys.argv[1:])\nfinally: print({expression})"
    command = [sys.executable, "-c", script, *line.split()]
    return subprocess.check_output(command, text=True, env=os.environ | {"GLIBC_TUNABLES": ""})


def names_in(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())
