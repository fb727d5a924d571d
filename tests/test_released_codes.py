"""A released profile gives the same codes for ever. `stored/codes` holds their hashes.

Add a line for each new bundled profile or pattern; never change one.
"""

import hashlib
from typing import get_args

import numpy as np
import pytest

from emulator import Emulator, InputError, load_profile
from emulator._profile.load import bundled_names
from emulator._stages.frc.patterns import Pattern
from tests.support.data import ROOT

PINS = [
    line.split()
    for line in (ROOT / "tests/stored/codes/sha256.txt").read_text().splitlines()
    if not line.startswith("#")
]


def stimulus():
    """Every grey on each place of a 64x64 tile's rows, then colours, by arithmetic alone."""
    y, x = np.indices((64, 1024))
    greys = ((x // 64) + 16 * (x // 4 + y)) % 256
    residues = np.broadcast_to(96 + np.arange(4096) // 64, (64, 4096)).reshape(64, 4, 1024)
    colours = [(x * (37 + 6 * c) + y * (101 - 14 * c) + x * y * c) % 256 for c in range(3)]
    rows = np.concatenate([greys, *residues.swapaxes(0, 1), (x // 4)[:8]])
    return np.concatenate([np.dstack([rows] * 3), np.dstack(colours)])[:, :1023].astype(np.uint8)


def codes_hash(name, stage, settings, backend):
    profile = load_profile(name, dict(setting.split("=") for setting in settings))
    digest, picture = hashlib.sha256(), stimulus()
    with Emulator(profile, backend) as panel:
        for frame in range(panel.cycle if stage == "drive" else 1):
            digest.update(panel.render(picture, frame, stage).astype("<u2").tobytes())
    return digest.hexdigest()[:24]


@pytest.mark.parametrize("pin", PINS, ids=lambda pin: " ".join(pin[1:]))
def test_released_codes_stay(pin):
    """Parity holds the reference to the shaders, and the bundled profiles are run on both."""
    wanted, name, stage, *settings = pin
    for backend in ["gpu"] if settings else ["gpu", "cpu"]:
        assert codes_hash(name, stage, settings, backend) == wanted


def test_every_bundled_profile_and_pattern_is_pinned():
    pinned = [pin[1:] for pin in PINS]
    assert [name for name in bundled_names() if [name, "drive"] not in pinned] == []
    for pattern in get_args(Pattern):
        for bits in range(2, 8):
            settings = [f"frc.pattern={pattern}", f"panel.bits={bits}"]
            if ["frc", "drive", *settings] not in pinned:
                with pytest.raises(InputError, match="cannot take"):
                    load_profile("frc", dict(setting.split("=") for setting in settings))
