"""PQ as a gamma's target and as a lut's curve. The figures are from colour-science 0.4.7."""

import numpy as np
import pytest

from emulator import Emulator, InputError, load_profile
from emulator._colour.pq import PqCurve, pq_nits, pq_signal
from emulator._profile.compiled import load_compiled
from emulator._profile.keys import resolved_keys
from tests.support.data import flat

CODES = [1, 16, 64, 256, 512, 520, 769, 1000, 1023]
NITS = [4.04227176e-05, 5.3656521e-03, 0.10085351, 5.17192834, 92.6984703, 100.229886]
NITS += [998.932391, 8074.11742, 10000]
RAMP = np.arange(1024)[np.newaxis, :, np.newaxis].repeat(3, axis=2)


def profile(panel=(), **stages):
    panel = {"bits": 14, "white_nits": 600, **dict(panel)}
    return {"input": {"bits": 10}, "pipeline": list(stages), "panel": panel, **stages}


def luminance(keys, image=RAMP):
    return Emulator(keys, "cpu").render(image, stage="light")[0, :, 1]


def table(bits=16, **keys):
    compiled = load_compiled(profile({"bits": bits}, lut={"curve": "pq", "bits": bits, **keys}))
    return compiled.pipeline.stages[0].lut[0]


def rolled_off(signal, white, source):
    """BT.2390's equations as they are printed, from a signal to cd/m²."""
    peak = pq_signal(source)
    e, p = np.minimum(signal / peak, 1), pq_signal(white) / peak
    knee = 1.5 * p - 0.5
    t = (e - knee) / (1 - knee)
    spline = (2 * t**3 - 3 * t**2 + 1) * knee + (t**3 - 2 * t**2 + t) * (1 - knee)
    return pq_nits(peak * np.where(e < knee, e, spline + (3 * t**2 - 2 * t**3) * p).clip(0))


def test_pq_has_the_published_values():
    np.testing.assert_allclose(pq_nits(np.array(CODES) / 1023), NITS, rtol=1e-8)
    signals = [7.30955903e-07, 1.5076399e-02, 0.149945732, 0.508078422, 0.751827096, 0.902572393]
    np.testing.assert_allclose(pq_signal([0, 0.005, 1, 100, 1000, 4000]), signals, rtol=1e-8)


RGBW = {"rgbw": {"method": "average", "domain": "linear", "gain": 1.5, "pixels": 1}}


@pytest.mark.parametrize(
    ("panel", "later", "black", "white"),
    [
        ({"contrast": 1e9}, {}, 0, 600),
        ({"contrast": 200, "gamma": [2, 2.2, 2.6]}, {}, 3, 600),
        ({"duty": 0.25}, {}, 0.15, 150),
        ({"w_gain": 0.6}, RGBW, 0.96, 900.06),
    ],
)
def test_a_target_is_absolute_between_the_panels_black_and_white(panel, later, black, white):
    shown = luminance(profile(panel, gamma={"target": "PQ", "bits": 14}, **later))
    np.testing.assert_allclose(shown[CODES], np.clip(NITS, black, white), rtol=3e-3, atol=3e-4)


def test_a_luts_linear_side_ends_at_its_nits():
    assert np.count_nonzero(table() == 0) == 57
    assert np.count_nonzero(table(nits=1000) == 0) == 20
    wanted = np.minimum(np.array(NITS) / 1000, 1) * 65535
    np.testing.assert_allclose(table(nits=1000)[CODES], wanted, atol=0.501)
    assert table(10, nits=1023, inverse=True)[[0, 1, 100, 1000]].tolist() == [0, 153, 520, 769]


@pytest.mark.parametrize(("white", "source"), [(600, 1000), (100, 4000), (2, 10000)])
def test_the_roll_off_is_that_of_bt_2390(white, source):
    wanted = rolled_off(np.arange(1024) / 1023, white, source)
    np.testing.assert_allclose(
        table(nits=white, source_nits=source), wanted / white * 65535, atol=0.501
    )
    gamma = {"target": "pq", "source_nits": source, "bits": 14}
    shown = luminance(profile({"white_nits": white, "contrast": 1e9}, gamma=gamma))
    np.testing.assert_allclose(shown, wanted, rtol=3e-3, atol=3e-4)
    curve, light = PqCurve(white, source, 0.1), np.linspace(0, 1, 99)
    np.testing.assert_allclose(curve.eotf(curve.inverse_eotf(light)), light, atol=1e-9)


def test_a_source_that_the_panel_can_show_is_not_rolled_off():
    assert (table(nits=1000, source_nits=400) == table(nits=1000)).all()


@pytest.mark.parametrize("source", [None, 4000])
def test_a_dimmed_backlight_still_gives_what_pq_asks_for(source):
    keys = profile(
        {"backlight": "levels", "backlight_bits": 12},
        zones={"type": "statistics"},
        levels={"type": "dimming", "from": "zones", "lowest": 0.05},
        boost={"type": "compensate"},
        gamma={"target": "pq", "bits": 14, "source_nits": source},
    )
    for brightest in (300, 520, 680):
        codes = np.array([128, 200, brightest])  # The first asks for less than the panel leaks.
        wanted = rolled_off(codes / 1023, 600, source) if source else pq_nits(codes / 1023)
        np.testing.assert_allclose(luminance(keys, RAMP[:, codes]), wanted, rtol=0.02)


def test_dimming_can_be_told_that_the_codes_are_pq():
    keys = profile(
        {"backlight": "levels", "backlight_bits": 12},
        zones={"type": "statistics"},
        levels={"type": "dimming", "from": "zones", "curve": "pq"},
        lut={"curve": "pq", "nits": 600, "bits": 14},
    )
    level = Emulator(keys, "cpu").render(flat(512), stage="levels")[0, 0, 0]
    assert level == np.ceil(4095 * 92.6984703 / 600)


def test_pq_and_its_keys_belong_together_and_to_format_3():
    gamma = load_profile("srgb-mode", {"gamma.target": "pq", "gamma.source_nits": 1000})
    lut = load_profile("linear-gamut", {"degamma.curve": "pq", "degamma.nits": 250})
    plain = load_profile("srgb-mode", {"gamma.target": "pq"})
    for each in (gamma, lut, plain):
        assert resolved_keys(load_compiled(each))["format"] == 3
    assert resolved_keys(load_compiled(gamma, {"gamma.target": 2.2}))["format"] == 1
    assert resolved_keys(load_compiled(lut, {"degamma.curve": 2.2}))["format"] == 2
    with pytest.raises(InputError, match="source_nits applies only to target"):
        load_profile("srgb-mode", {"gamma.source_nits": 1000})
    with pytest.raises(InputError, match="nits applies only to curve"):
        load_profile("linear-gamut", {"degamma.nits": 1000})
