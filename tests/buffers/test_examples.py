"""Each example with buffers does its job, in numbers, and its shaders equal its twins."""

import numpy as np
import pytest

from emulator._profile.compiled import load_compiled
from emulator._render.request import Output
from emulator._viewer.overlay.knobs import Slider
from tests.support.buffers import on_both, played
from tests.support.data import example, flat, noise

NAMES = ["global-dimming", "local-dimming", "sigma-delta", "predictive-overdrive"]


def compiled(name, overrides=None):
    return load_compiled(example(name), overrides, allow_python=True)


def luminance(panel, images):
    """The light of each frame as a share of white, as (frames, rows, columns)."""
    return played(panel, "cpu", images, "light")[..., 1] / panel.profile.panel.white_nits


def at_slider_ends(name, end):
    """The overrides that put the slider of each of the example's params at one of its ends."""
    return {
        f"{stage.name}.params.{param}": int(getattr(Slider.of({"type": "integer"}, value), end))
        for stage in compiled(name).pipeline.stages
        for param, value in stage.params.items()
    }


def changing_scene():
    """Noise whose brightness jumps about, from place to place and from frame to frame."""
    frames = noise(6, 37, 67, 3) >> noise(6, 1, 67, 1, top=5, seed=1)
    return frames >> np.array([0, 2, 2, 0, 7, 1]).reshape(-1, 1, 1, 1)


@pytest.mark.parametrize("name", NAMES)
def test_the_shaders_equal_the_twins(name):
    panel = compiled(name)
    for stage in (*panel.pipeline.writers, "drive"):
        assert len(np.unique(on_both(panel, changing_scene(), stage))) > 2


@pytest.mark.parametrize("name", NAMES)
def test_the_suggested_commands_run(cli, name):
    see, prove = (
        line.split("panelemu ")[1] for line in cli(f"example {name}").out.splitlines()[1:]
    )
    assert ("pattern:demo" in see) == (name == "sigma-delta")
    recording = see.replace("view", "record", 1)
    cli(f"{recording} --size 160x64 --frames 1 --backend cpu --allow-python -o seen.png")
    proof = cli(f"{prove} --quick")
    assert "buffers exact" in proof.out
    assert "warning" not in proof.err


@pytest.mark.parametrize("end", ["low", "high"])
@pytest.mark.parametrize("name", ["global-dimming", "local-dimming", "predictive-overdrive"])
def test_they_are_still_equal_at_the_ends_of_the_sliders(name, end):
    overrides = at_slider_ends(name, end)
    assert len(overrides) >= 3
    panel = compiled(name, overrides)
    on_both(panel, changing_scene(), list(panel.pipeline.writers)[-1])


def dim_picture():
    """A picture of 1000 pixels: 1.5% are white, 5% are 127, and the rest are darker."""
    codes = np.concatenate([np.full(15, 255), np.full(50, 127), np.arange(935) % 60 + 4])
    return np.repeat(codes.reshape(25, 40, 1), 3, axis=2)


@pytest.mark.parametrize(("percent", "code"), [(1, 255), (2, 127), (7, 63)])
def test_the_lamp_settles_at_the_percentile(percent, code):
    assert np.percentile(dim_picture(), 100 - percent) == code
    panel = compiled("global-dimming", {"lamp.params.clip_percent": percent})
    levels = played(panel, "cpu", [dim_picture()] * panel.settling_frames, "lamp")[:, 0, 0, 0]
    assert levels[-1] == pytest.approx(4095 * ((code + 1) / 256) ** 2, abs=1.5)
    assert levels[-1] == levels[-2] >= 4095 * (code / 255) ** 2.2


def test_the_lamp_covers_an_eighth_of_the_way_in_each_frame():
    images = [dim_picture()] * 10 + [flat(255, 25, 40)] * 10
    levels, wanted = played(compiled("global-dimming"), "cpu", images, "lamp")[:, 0, 0, :2].T
    before = np.array([4095, *levels[:-1]])
    assert wanted.tolist() == [1023] * 10 + [4095] * 10
    np.testing.assert_allclose(levels - before, (wanted - before) / 8, atol=1)


def test_under_the_dimmed_lamp_only_the_clipped_pixels_lose_light():
    picture = dim_picture()
    dimmed = luminance(compiled("global-dimming"), [picture] * 64)[-1]
    full, codes = luminance(load_compiled("ideal"), [picture])[0], picture[..., 0]
    kept = (codes >= 16) & (codes < 255)
    np.testing.assert_allclose(dimmed[kept], full[kept], rtol=0.03)
    np.testing.assert_allclose(dimmed[codes == 255], 0.25, atol=0.001)


def night():
    """A star on the left, and a grey box on the right."""
    picture = flat(0, 72, 128)
    picture[37, 17], picture[16:56, 80:120] = 255, 128
    return picture


def test_local_dimming_saves_power_and_deepens_black_but_keeps_a_large_area_lit():
    panel, ideal = compiled("local-dimming"), load_compiled("ideal")
    dimmed, full = (luminance(each, [night()])[0] for each in (panel, ideal))
    assert played(panel, "cpu", [night()], "levels")[..., 0].mean() < 0.08 * 4095
    assert dimmed[0, 40] < full[0, 40] / 100
    np.testing.assert_allclose(dimmed[28:44, 92:108], full[28:44, 92:108], rtol=0.02)


def test_the_halo_and_the_power_fall_with_the_sliders():
    def halo_and_power(peak, skirt):
        keys = {"levels.params.peak": peak, "levels.params.skirt": skirt}
        panel = compiled("local-dimming", keys)
        lamps = played(panel, "cpu", [night()], Output("light", view="backlight"))[0, ..., 0]
        return lamps[37, 23], played(panel, "cpu", [night()], "levels")[..., 0].mean()

    halos, powers = np.array([halo_and_power(*each) for each in [(16, 4), (12, 4), (12, 0)]]).T
    assert (halos[1:] < 0.7 * halos[:-1]).all()
    assert (np.diff(powers) < 0).all()


def test_a_zone_lights_at_once_and_fades_within_settle():
    panel, black, white = compiled("local-dimming"), flat(0, 18, 32), flat(255, 18, 32)
    images = [black, white] + [black] * panel.settling_frames
    levels = played(panel, "cpu", images, "levels")[:, 9, 16, 0]
    assert levels.tolist() == [4, *range(4095, 4, -128), 4]


def test_the_sigma_delta_mean_equals_the_deep_code():
    panel, ramp = compiled("sigma-delta"), np.arange(256).reshape(16, 16, 1).repeat(3, axis=2)
    deep = played(panel, "cpu", [ramp], "expand")[0]
    drives = played(panel, "cpu", [ramp] * 21, "drive")
    assert (len(np.unique(deep)), deep.max()) == (256, 63 * 16)
    for start in (0, 5):
        np.testing.assert_array_equal(drives[start : start + 16].sum(axis=0), deep)
    assert np.ptp(drives, axis=0).max() == 1


def test_the_sigma_delta_error_stays_below_one_step_while_the_picture_changes():
    panel, clip = compiled("sigma-delta"), noise(200, 3, 4, 3)  # The sums wrap in this time.
    deep, drives = (played(panel, "cpu", clip, stage).astype(int) for stage in ("expand", "drive"))
    assert np.abs((deep - 16 * drives).cumsum(axis=0)).max() < 16


def test_a_flat_field_does_not_flash_under_sigma_delta():
    drives = played(compiled("sigma-delta"), "cpu", [flat(130, 2, 16)] * 16, "drive")
    assert np.ptp(drives) == 1
    assert np.ptp(drives.sum(axis=2)) == 0


def errors_after(codes):
    """How far the light is from its goal in each of six frames of the last code, as a share of
    white. The three rows are for no overdrive, the built-in one, and the example."""
    images = [flat(code, 1, 1) for code in codes + codes[-1:] * 5]
    slow = {"extends": "ideal", "panel": {"gamma": "srgb", "rise_ms": 40, "fall_ms": 30}}
    plain = slow | {"pipeline": ["overdrive"], "overdrive": {}}
    panels = [load_compiled(slow), load_compiled(plain), compiled("predictive-overdrive")]
    goal = luminance(panels[0], images[-1:])[0, 0, 0]
    return np.array([np.abs(luminance(each, images)[-6:, 0, 0] - goal) for each in panels])


@pytest.mark.parametrize("codes", [[64, 160], [200, 150]])
def test_a_step_within_reach_arrives_in_one_frame(codes):
    without, _, predicted = errors_after(codes)
    assert without[1] > 0.04
    assert predicted[1:].max() < 0.003


@pytest.mark.parametrize("codes", [[0, 230], [255, 80], [0, 255, 160], [255, 0, 200]])
def test_prediction_beats_plain_overdrive_where_the_crystal_has_not_arrived(codes):
    without, plain, predicted = errors_after(codes)
    assert predicted.sum() < min(without.sum(), plain.sum())
    assert predicted[2:].max() < 0.003 < plain[2] / 5


def test_predictive_overdrive_returns_to_every_code_within_settle():
    panel, ramp = compiled("predictive-overdrive"), np.arange(256).reshape(1, -1, 1).repeat(3, 2)
    drives = played(panel, "cpu", [ramp, 255 - ramp] + [ramp] * panel.settling_frames, "drive")
    np.testing.assert_array_equal(drives[[0, -1]], [ramp, ramp])
