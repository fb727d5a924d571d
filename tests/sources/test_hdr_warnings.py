"""A source gets a warning if its kind of signal is not the one that the profile takes."""

import warnings

import numpy as np
import pytest

from emulator import load_profile, record
from emulator._profile.compiled import load_compiled
from tests.sources.support import png
from tests.support.data import encode, noise, write

PQ, HLG, BT709 = 16, 18, 1


def tagged(transfer, depth=16, name="a.png", chunks=()):
    cicp = [b"cICP" + bytes([9, transfer, 0, 1])] if transfer else []
    return write(name, png(1, 1, depth, 2, [b"abc" * (depth // 8)], *cicp, *chunks))


def said(source, profile, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        record(source, profile, backend="cpu", **{"view": "signal", **options})
    return [str(each.message) for each in caught]


@pytest.mark.parametrize(
    ("transfer", "depth", "on_pq", "on_sdr"),
    [
        (PQ, 16, None, "is HDR"),
        (HLG, 16, "is HLG", "is HDR"),
        (BT709, 16, "is SDR", None),
        (None, 8, "is SDR, but", None),
        (None, 16, "does not say", None),
    ],
)
def test_each_kind_of_file_on_each_kind_of_panel(transfer, depth, on_pq, on_sdr):
    path = tagged(transfer, depth)
    for profile, wanted in (("oled-hdr", on_pq), ("ideal", on_sdr)):
        messages = said(path, profile, size=(4, 4), fit=True)
        assert [f"a.png {wanted}" in each for each in messages] == [True] * bool(wanted)


def test_patterns_and_arrays_are_codes_for_any_panel():
    np.save("a.npy", noise(2, 2, 3))
    for source in ("a.npy", noise(2, 2, 3), "pattern:ramp"):
        assert said(source, "oled-hdr", size=(2, 2)) == []


def test_the_tag_is_kept_by_sbit_and_followed_through_a_sequence():
    for index, transfer in enumerate((PQ, PQ, BT709, BT709)):
        tagged(transfer, name=f"clip/{index}.png", chunks=[b"sBIT\x0a\x0a\x0a"])
    assert said("clip/0.png", "oled-hdr") == []
    assert ["clip is SDR" in each for each in said("clip", "oled-hdr")] == [True]


def test_only_the_side_that_the_source_does_not_suit_is_named():
    [message] = said(tagged(PQ), "oled-hdr", versus="ideal")
    assert message.startswith("Side B: a.png is HDR")
    [message] = said(tagged(None, 8), "oled-hdr", versus="ideal")
    assert message.startswith("Side A: a.png is SDR")


def test_the_first_named_curve_says_what_a_profile_takes():
    assert load_compiled("srgb-mode", {"gamma.target": "pq"}).takes_pq
    assert not load_compiled("linear-gamut", {"regamma.curve": "pq"}).takes_pq
    converting = {"pipeline": ["lut", "gamma", "frc"], "lut.curve": "pq", "lut.inverse": True}
    assert not load_compiled(load_profile("srgb-mode", converting), {"gamma.target": "pq"}).takes_pq


def test_the_commands_know_hdr10_video(cli):
    tags = "-color_trc smpte2084 -color_primaries bt2020 -colorspace bt2020nc"
    encode(noise(2, 4, 4, 3), "rgb24", f"-i - -c:v ffv1 -pix_fmt yuv420p10le {tags}", "a.mkv")
    tagged(None, 8)
    write("pq.toml", 'extends = "srgb-mode"\ngamma.target = "pq"')
    for command in ("export --backend cpu -o out", "verify --quick --frames 1"):
        assert "warning" not in cli(f"{command} a.mkv -p pq.toml").err
        assert "a.png is SDR" in cli(f"{command} a.png -p pq.toml").err
