"""Random pipelines with buffers, feedback and a backlight give the same on both back ends."""

import os

import numpy as np
import pytest

from emulator._base.picture import Picture
from emulator._profile.host import Host
from emulator._render.request import Output
from emulator._verify.parity import Check, Parity, controller_checks, pursuit_check
from tests.support.data import noise
from tests.support.strategies import random_pipeline

pytestmark = pytest.mark.filterwarnings("ignore::emulator.EmulatorWarning")

VIEWS = [
    Check("perceived", Output(view="perceived", subpixels="off")),
    Check("amplified", Output(view="amplified", gain=2)),
    Check("backlight", Output(view="backlight")),
    Check("being tuned", Output(), is_live=True),
    pursuit_check(Host()),
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_ROUNDS", "6"))))
def test_any_pipeline_with_buffers(gpu, allow_python, seed):
    compiled, random = random_pipeline(seed, 3, with_buffers=True), np.random.default_rng(seed)
    top, shape = 2**compiled.input_bits - 1, random.choice([1, 2, 5, 13, 30], 2)
    *clip, still = (
        Picture(each >> shift, top) for shift, each in enumerate(noise(3, *shape, 3, top=top))
    )
    # The view comes before the light, so that it cannot lean on what the light has prepared.
    checks = [
        *controller_checks(compiled),
        VIEWS[seed % len(VIEWS)],
        Check("light", Output("light")),
    ]
    with Parity(compiled, gpu) as parity:
        for frame, picture in zip((0, 1, 3), [*clip, still], strict=True):
            assert parity.moving(picture, "clip", checks, range(frame, 2 * frame + 1)[:2]) is None
        assert parity.still(still, "still", checks, range(1, 4)) is None
        assert parity.values > 0
