"""Where stages meet across frames and pixel pairs, both back ends are held to known codes."""

import numpy as np
import pytest

from emulator import Emulator, load_profile
from emulator._profile.compiled import load_compiled
from emulator._render.reference.chain import held_codes, run_stages
from tests.support.data import noise, write

pytestmark = pytest.mark.usefixtures("allow_python")

CLIP = noise(5, 3, 7, 3, top=60).astype(int)


def own(name, glsl, python, **keys):
    """A stage's section. Either expression may be None."""
    if glsl:
        text = f"ivec4 stage(ivec4 code, ivec2 pixel, int frame) {{ return {glsl}; }}"
        keys["glsl"] = str(write(f"{name}.glsl", text))
    text = "import numpy as np\ndef stage(codes, context):\n"
    text += f"    x = np.arange(codes.shape[1])[:, None]\n    return {python}"
    return {"python": str(write(f"{name}.py", text)), **keys}


def profile_of(bits=8, **stages):
    return load_profile(
        {"extends": "ideal", "pipeline": [*stages], "panel": {"bits": bits}, **stages}
    )


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
@pytest.mark.parametrize(
    "has_shaders", [(False, False), (False, True), (True, False), (True, True)]
)
def test_the_previous_frame_has_its_own_picture_and_phase(backend, has_shaders):
    tick = "code + 10 * frame" if has_shaders[0] else None
    echo = "2 * previous_at(pixel) + code + frame" if has_shaders[1] else None
    profile = profile_of(
        tick=own("tick", tick, "codes + 10 * context.frame", period=3),
        echo=own(
            "echo", echo, "2 * context.previous + codes + context.frame", period=2, history=True
        ),
    )
    with Emulator(profile, backend) as panel:
        for n, frame in enumerate(panel.play(list(CLIP), "drive")):
            now, before = CLIP[n] + 10 * (n % 3), CLIP[max(n - 1, 0)] + 10 * ((n - 1) % 3)
            assert np.array_equal(frame, 2 * before + now + n % 2), n
        assert n == len(CLIP) - 1


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
@pytest.mark.parametrize("is_built_in", [False, True])
def test_overdrive_starts_from_what_a_stage_with_a_period_gave_before(backend, is_built_in):
    first = own("tick", None, "codes // 2 + 10 * context.frame", period=3, bits=7)
    if is_built_in:
        first = {"type": "frc", "bits": 7, "thresholds": [[[0]], [[1]], [[1]]]}
    keys = {"extends": "ideal", "panel": {"bits": 7, "rise_ms": 40, "fall_ms": 40}, "overdrive": {}}
    both = {**keys, "pipeline": ["first", "overdrive"], "first": first}
    alone = {**keys, "pipeline": ["overdrive"], "input": {"bits": 7}}
    with Emulator(both, backend) as panel, Emulator(alone, "cpu") as overdrive:
        wanted = list(overdrive.play(list(panel.play(list(CLIP), "first")), "drive"))
        assert np.array_equal(list(panel.play(list(CLIP), "drive"))[1:], wanted[1:])


def paired(codes):
    """What `rgbw` with the method `average` makes of (rows, columns, 3) codes."""
    even = np.pad(codes, ((0, 0), (0, codes.shape[1] % 2), (0, 0)), "edge")
    mean = (even[:, 0::2] + even[:, 1::2]) >> 1
    white = mean.min(axis=2, keepdims=True)
    return np.dstack([mean - white, white])


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
@pytest.mark.parametrize("first", ["shader", "python", "dither"])
def test_a_last_odd_column_pairs_with_itself_after_a_stage_that_knows_its_place(backend, first):
    columns = np.arange(7)[:, None]
    if first == "dither":
        stage = {"type": "frc", "bits": 7, "thresholds": [[0, 1]]}
        arriving = (CLIP[0] >> 1) + (CLIP[0] & 1) * (columns % 2 == 0)
    else:
        glsl = "code + 20 * pixel.x" if first == "shader" else None
        stage, arriving = own("ramp", glsl, "codes + 20 * x", bits=7), CLIP[0] + 20 * columns
    # A stage that treats all pixels alike must not make the pairing forget the one before it.
    same = {"type": "matrix", "rows": np.eye(3).tolist()}
    profile = profile_of(7, first=stage, same=same, rgbw={"method": "average"})
    with Emulator(profile, backend) as panel:
        for width in (1, 3, 5, 6, 7):
            codes = panel.render(CLIP[0][:, :width], stage="drive")
            assert np.array_equal(codes, paired(arriving[:, :width].clip(0, 127))), width


@pytest.mark.parametrize("frames", [1, 2])
@pytest.mark.parametrize("pixels", [1, 2])
def test_a_part_of_a_picture_gets_the_dither_of_its_place(pixels, frames):
    """After pairing, a column of the panel is two columns of the source."""
    thresholds = noise(frames, 3, 5, top=3).tolist()
    keys = {"pipeline": ["rgbw", "frc"], "rgbw.pixels": pixels, "frc.thresholds": thresholds}
    stages = load_compiled("frc", keys).pipeline.stages
    codes = noise(3, 6, 16).astype(np.int64)
    whole = run_stages(stages, [codes], 1)
    for top, left in ((0, 2), (1, 4), (2, 6)):
        part, wanted = codes[:, top:, left:], whole[:, top:, left // pixels :]
        assert np.array_equal(run_stages(stages, [part], 1, top, left), wanted)
        assert np.array_equal(held_codes(stages, part, top, left)(1), wanted)


@pytest.mark.parametrize("frames", [1, 2])
def test_a_band_of_rows_gets_the_dither_of_its_place(frames):
    """At this width, each band of the reference is two rows."""
    thresholds = [[[0], [3], [3]]] * frames
    with Emulator(
        load_profile("frc", {"pipeline": ["frc"], "frc.thresholds": thresholds}), "cpu"
    ) as panel:
        codes = panel.render(np.ones((7, 8000, 3), np.uint8), stage="drive")
    assert codes[:, 0, 0].tolist() == [1, 0, 0, 1, 0, 0, 1]
