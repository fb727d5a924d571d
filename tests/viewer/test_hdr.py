"""What the window says of HDR, as the source and the profiles change."""

import pytest
from PIL import Image

from emulator import EmulatorWarning
from tests.viewer.support import IMAGE


def test_the_warning_follows_the_profile_and_the_source(bench):
    Image.fromarray(IMAGE).save("photo.png")
    viewer = bench("pattern:ramp", "oled-hdr")
    session = viewer.session
    assert session.sides.mismatches(session.playback.player.source) == []
    assert "This monitor is SDR" in viewer.status()
    session.expose(1)
    assert "This monitor is SDR" not in viewer.status()
    session.drop("photo.png")
    with pytest.warns(EmulatorWarning, match="photo.png is SDR"):
        session.arrange()
    session.sides.next_profile(1)
    assert session.sides.mismatches(session.playback.player.source) == []
