"""One brightness scale for both sides, and the warning that light can clip."""

import json
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from emulator import Emulator, EmulatorWarning, InputError, load_profile
from emulator._base.picture import Picture
from emulator._profile.compiled import load_compiled
from emulator._profile.host import make_host
from emulator._render.cautions import clipping
from emulator._render.panels import open_panel
from emulator._render.request import Output
from emulator._viewer.overlay.probe import light_lines
from emulator._viewer.overlay.status import cautions
from emulator._viewer.pane import ProfileRef
from tests.support.data import noise

WHITE = np.full((8, 8, 3), 255, np.uint8)
BOTH = "record pattern:white --size 8x8 -p rgbw-lcd --versus ideal --backend cpu -o a.npy"


def light(codes):
    return float(np.mean((codes / 255) ** 2.2))


def manifest():
    return json.loads(next(Path().glob("a.npy.*")).read_text())


@pytest.mark.parametrize(
    "look",
    [
        "",
        "--subpixels off",
        "--view perceived",
        "--view pursuit --speed 1,0",
        "--zoom 2 --subpixels on",
        "--zoom 4",
        "--zoom 18",
    ],
)
def test_two_sides_are_shown_in_their_true_ratio(cli, look):
    assert "clip" not in cli(f"{BOTH} --host nits=auto --frames 1 {look}").err
    a, b = np.split(np.load("a.npy")[0], 2, axis=1)
    assert light(a) / light(b) == pytest.approx(1.5, rel=0.03)


def test_a_manifest_holds_the_number_and_is_new_only_if_the_sides_differ(cli):
    cli(f"{BOTH} --host nits=500")
    given = manifest()
    cli(f"{BOTH} --host nits=AUTO")
    assert manifest() == given and given["format"] == 2
    cli(BOTH)
    default = manifest()
    cli(f"{BOTH} --host nits=own")
    assert manifest() == default and default["host"]["nits"] is None
    cli(f"{BOTH} --host nits=auto --zoom 4")
    assert (manifest()["format"], manifest()["versus"]["nits"]) == (3, 500)
    with pytest.raises(InputError, match='"auto" or "own"'):
        make_host({"nits": "shared"})


def test_the_window_shares_a_scale_that_follows_every_change(bench, monkeypatch):
    monkeypatch.setattr("emulator._render.gpu.panel_programs._KEPT_VIEWS", 2)
    np.save("white.npy", np.full((36, 48, 3), 255, np.uint8))
    viewer = bench("white.npy", "rgbw-lcd", versus=ProfileRef("ideal"))
    session = viewer.session

    def sides(*keys):
        return [light(each) for each in np.split(viewer.do(*keys), 2, axis=1)]

    assert sides() == pytest.approx([0.75, 0.5], abs=0.01)
    assert "500 cd/m² on both sides" in viewer.status() and "--host" not in viewer.command()
    assert sides("l") == pytest.approx([0.75, 1], abs=0.01)
    assert "its own" in viewer.status() and "--host nits=own" in viewer.command()
    session.sides.prepare_for_tuning()
    viewer.do("l")
    for nits in (300, 400, 500):  # These are more scales than side B keeps tables for.
        session.sides.tune("panel.white_nits", nits)
        shown = sides()
    assert shown == pytest.approx([0.75, 0.25], abs=0.01)
    assert sides("3") == pytest.approx([1, 0.5], abs=0.01)
    pacer = SimpleNamespace(warning=None)
    for keys, clips in (("", False), ("e", True)):
        viewer.do(*keys)
        notes = cautions(session.sides, session.framing, session.playback, pacer)
        assert ("highlights clip" in " ".join(notes)) == clips


def checkered(codes, context):
    """Imitate PenTile on an RGB panel: half of red and blue is off, and green is dimmed."""
    y, x = np.indices(codes.shape[:2])
    odd = (x + y + context.top) % 2
    return np.stack([codes[..., 0] * odd, codes[..., 1] * 186 // 255, codes[..., 2] * (1 - odd)], 2)


def test_white_that_turns_green_is_announced_once_and_auto_mends_it():
    profile = {"extends": "ideal", "pipeline": ["own"], "own": {"python": checkered}}
    with Emulator(profile, "cpu") as panel, pytest.warns(EmulatorWarning, match="tint") as caught:
        tinted, _ = (panel.render(WHITE, subpixels="off") for _ in range(2))
    assert len(caught) == 1 and light(tinted[..., 1]) > 1.9 * light(tinted[..., 0])
    with Emulator(profile, "cpu") as panel, pytest.warns(EmulatorWarning, match="tint"):
        next(panel.play([WHITE], subpixels="off"))
    with Emulator(profile, "cpu", host={"nits": "auto"}) as panel, warnings.catch_warnings():
        warnings.simplefilter("error")
        shown = panel.render(WHITE, subpixels="off")
    assert light(shown[..., 1]) == pytest.approx(light(shown[..., 0]), rel=0.02)


def test_an_exposure_that_clips_is_announced(cli):
    line = "record pattern:white --size 4x2 -p ideal --backend cpu -o a.npy"
    assert "above 25.0% of the panel's peak" in cli(f"{line} --exposure 4").err
    assert cli(f"{line} --exposure 0.5 --host nits=125").err == ""


@pytest.mark.parametrize(
    "name", ["rgbw", "rgbw-linear", "rgbw-lcd", "srgb-after", "tn", "qd-oled", "pentile", "woled"]
)
@pytest.mark.parametrize("subpixels", ["auto", "off"])
def test_no_light_is_lost_without_a_warning(name, subpixels):
    """The same light at a far larger scale cannot clip, so it says what each row adds up to."""
    picture = np.minimum(noise(16, 32, 3, top=2) * 200 + noise(16, 32, 3, top=90), 255)
    with open_panel(load_compiled(name), "cpu") as panel:
        panel.show_still(Picture(picture.astype(np.uint8), 255))
        roomy = Output(host=make_host({"nits": 8000, "bits": 10}), subpixels=subpixels)
        for nits in (None, "auto", 380):
            output = Output(host=make_host({"nits": nits, "bits": 10}), subpixels=subpixels)
            screens = [panel.backend.screen_tables(each) for each in (output, roomy)]
            is_warned = "highlights" in " ".join(clipping(screens[0]))
            assert not (is_warned and nits == "auto")
            shown, wanted = (
                ((panel.read(each, 0) / 1023) ** 2.2).sum(axis=1) / screen.mix.max()
                for each, screen in zip((output, roomy), screens, strict=True)
            )
            assert is_warned or shown == pytest.approx(wanted, rel=0.006)


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_a_thin_white_stroke_keeps_its_light_on_paired_rgbw(backend):
    picture = np.zeros((2, 8, 3), np.uint8)
    picture[:, 2:4] = 255
    profile = load_profile("rgbw-lcd", {"panel.w_gain": 2, "rgbw.method": "average"})
    with Emulator(profile, backend) as panel:
        assert panel.render(picture, subpixels="off")[:, 2:4].min() >= 254


def test_a_layout_is_named_and_explained(bench):
    viewer = bench(profile="pentile")
    viewer.picture()
    first, second = (light_lines(viewer.session.sides.a.panel, x, 0, 0, False) for x in (0, 1))
    assert first[:2] == ["subpixels R ×2  G ×1", "missing   B: dark at any code"]
    assert second[0] == "subpixels B ×2  G ×1" and "From a distance" in viewer.status()
    viewer.session.framing.camera.reset(4)
    assert "From a distance" not in viewer.status()


@pytest.mark.parametrize("command", ["view", "record -o a.npy"])
def test_an_error_on_side_b_names_its_own_option(cli, command):
    line = f"{command} pattern:white --versus ideal --versus-set panel.gamma=99"
    assert "with --versus-set: panel.gamma" in cli(line, status=2).err
