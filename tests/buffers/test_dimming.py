"""`dimming`, `compensate` and `estimate`."""

import numpy as np
import pytest

from emulator import EmulatorWarning, InputError
from emulator._profile.compiled import compile_profile
from emulator._profile.keys import resolved_keys
from emulator._render.request import Output
from tests.support.buffers import compiled_with, constant, on_both, played, profile_of
from tests.support.data import flat, noise


def dimmed(zones=(1, 1), panel=None, after=None, **keys):
    return compiled_with(
        {"backlight": "levels", **(panel or {})},
        zones={"type": "statistics", "size": zones},
        levels={"type": "dimming", "from": "zones", **keys},
        **(after or {}),
    )


def levels_of(compiled, images):
    return on_both(compiled, images, "levels")[..., 0]


@pytest.mark.parametrize(
    ("method", "code"),
    [
        ("max", 200),
        ("average", 80),
        ("sqrt", (80 * 255) ** 0.5),
        ("cho", 80 + (120 + 120**2 / 255) / 2),
    ],
)
def test_the_level_is_the_light_that_the_methods_code_asks_for(method, code):
    image = np.repeat([[[200], [40], [40], [40]]], 3, axis=2)
    exact = 4095 * (code / 255) ** 2.2
    half_a_code = 0 if method != "cho" else 1.1 * exact / code
    assert (
        -half_a_code <= levels_of(dimmed(method=method), [image]).item() - exact < 1 + half_a_code
    )


def test_the_curve_is_the_next_gamma_target_or_the_one_that_is_given():
    def level(**keys):
        return levels_of(
            dimmed(panel={"gamma": 3, "backlight_bits": 8}, **keys), [flat(128)]
        ).item()

    assert level() == 33
    assert level(after={"gamma": {"target": 2, "bits": 8}}) == 65
    assert level(after={"lut": {"curve": 2}}, curve=1) == 128
    with pytest.warns(EmulatorWarning, match=r"lut changes them later. Set levels\.curve"):
        level(after={"lut": {"curve": 2}})


def test_by_default_black_is_off_white_is_full_and_there_is_no_feedback():
    assert not dimmed().pipeline.has_feedback
    assert levels_of(dimmed(), [flat(0), flat(255), flat(0)]).ravel().tolist() == [0, 4095, 0]
    assert levels_of(dimmed(lowest=0.2), [flat(0)]).item() == 819


def test_a_zone_without_pixels_takes_its_nearest_neighbours_level():
    image = np.repeat([[[255], [0]], [[0], [255]]], 3, axis=2)
    (levels,) = levels_of(dimmed((8, 5)), [image]) // 4095
    assert levels.tolist() == [[1, 1, 1, 0, 0, 0, 0, 0]] * 2 + [[0, 0, 0, 1, 1, 1, 1, 1]] * 3
    assert (levels_of(dimmed((8, 5)), [flat(255, 1, 1)]) == 4095).all()


def test_levels_move_at_their_speeds_and_arrive_within_settle():
    compiled = dimmed(rise=0.5, fall=0.25)
    clip = [flat(0, 1, 1), *[flat(255, 1, 1)] * 14, *[flat(0, 1, 1)] * compiled.pipeline.settle]
    levels = levels_of(compiled, clip).ravel().tolist()
    assert levels[:3] == [0, 2048, 3072]
    assert levels[14:17] == [4095, 3071, 2303]
    assert levels[-3:] == [1, 0, 0]
    assert levels_of(compiled, [flat(255, 1, 1)]).item() == 4095


def test_statistics_that_come_a_frame_late_leave_the_first_frame_fully_lit():
    compiled = compiled_with(levels={"type": "dimming", "from": "statistics"}, statistics={})
    assert levels_of(compiled, [flat(0), flat(255), flat(0)]).ravel().tolist() == [4095, 0, 4095]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, r"dimming\.from is missing; it must be the name of a statistics stage"),
        ({"from": "zone"}, r"dimming\.from names 'zone', which is not a buffer"),
        ({"from": "histogram"}, r"dimming\.from names histogram, which is not .* statistics"),
        ({"from": "dimming"}, r"dimming\.from names dimming"),
        ({"form": "x"}, r"dimming\.form is not a known key. Did you mean from"),
        ({"from": "x", "method": "mean"}, "must be one of max, average, sqrt, cho"),
        ({"from": "x", "fall": 0}, r"dimming\.fall is 0, but must be a number from 0.01 to 1"),
    ],
)
def test_a_bad_key_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        profile_of(histogram={}, dimming=keys)


def test_the_keys_are_written_out_as_they_are_typed():
    keys = resolved_keys(dimmed())
    assert (keys["format"], keys["levels"]["from"]) == (3, "zones")


@pytest.mark.parametrize("spread", [None, [], [[1, 0.25]], [[n, n / 3] for n in range(1, 7)]])
def test_the_estimate_follows_the_real_backlight(spread):
    panel = {"backlight": "lamps"} | ({} if spread is None else {"spread": spread})
    compiled = compiled_with(panel, lamps=constant(noise(4, 7, top=4095)), estimate={})
    image = [flat(0, 31, 50)]
    real = played(compiled, "cpu", image, Output("light", view="backlight"))
    estimate = on_both(compiled, image, "estimate")
    np.testing.assert_allclose(
        estimate[..., 0] / 65535, real[..., 0], atol=0.0002 if spread is None else 0.002
    )


@pytest.mark.parametrize(
    ("panel", "after"),
    [
        ({"gamma": [1.8, 2.2, 2.6], "contrast": 500}, {}),
        ({"gamma": "srgb", "contrast": [300, 1000, 5000]}, {}),
        ({"gamma": 2.8, "contrast": 2000, "bits": 14}, {"gamma": {"target": "srgb", "bits": 14}}),
    ],
)
def test_compensating_restores_the_light_as_far_as_the_top_code_allows(panel, after):
    cells = noise(3, 4, top=1500) + 200
    lit = {"backlight": "lamps", "spread": [[1, 0.5]], **panel}
    compiled = compiled_with(lit, lamps=constant(cells), compensate={}, **after)
    image = noise(40, 60, 1).repeat(3, axis=2)
    (codes,) = on_both(compiled, [image], "compensate")
    got, wanted = (
        played(each, "cpu", [image], "light")[0, ..., 1]
        for each in (compiled, compiled_with(panel, **after))
    )
    is_free = (codes.max(axis=2) < 255) & (image[..., 0] > 30)
    assert 0.2 < is_free.mean() < 0.6
    # Half a code is up to 2.6 / 2 / code of the light.
    assert (np.abs(got / wanted - 1) < 0.002 + 1.3 / codes.min(axis=2).clip(1))[is_free].all()
    assert (got < wanted * 1.02)[image[..., 0] > 30].all()
    assert (codes[image == 255] == 255).all()
    assert (codes[image == 0] == 0).all()


def test_compensating_never_swaps_two_codes_and_survives_a_dark_backlight():
    ramp = np.arange(256).reshape(1, 256, 1).repeat(3, axis=2)
    for level in (0, 1, 40, 4094):
        compiled = compiled_with({"backlight": "lamps"}, lamps=constant([[level]]), compensate={})
        codes = on_both(compiled, [ramp], "drive")[0, 0, :, 0].astype(int)
        assert (np.diff(codes) >= 0).all()
        assert (codes[0], codes[-1]) == (0, 255)


def test_under_a_full_backlight_compensating_changes_nothing():
    image = noise(9, 200, 3)
    stages = {"lamps": constant(np.full((3, 5), 4095)), "compensate": {}, "estimate": {}}
    dark = profile_of({"backlight": "lamps"}, **stages | {"lamps": constant([[0]])})
    with pytest.warns(EmulatorWarning, match=r"does nothing: without panel\.backlight"):
        missing = compiled_with(**stages)
    full = compiled_with({"backlight": "lamps"}, **stages)
    for compiled in (full, compile_profile(dark, {"lamps"}), missing):
        np.testing.assert_array_equal(on_both(compiled, [image], "drive")[0], image)
        assert (on_both(compiled, [image], "estimate")[..., 0] == 65535).all()
