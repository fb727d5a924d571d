import numpy as np
import pytest

from emulator import Emulator, load_profile
from emulator._sources.open import SourceOptions, open_source
from emulator._sources.patterns.catalogue import PATTERNS


def pattern(name, width, height, bits=8):
    return open_source(f"pattern:{name}", bits, SourceOptions((width, height))).first.pixels


@pytest.mark.parametrize("name", PATTERNS)
def test_every_pattern_at_any_size_and_depth(cli, name):
    for width, height, bits in ((1, 1, 6), (3, 50, 14), (301, 2, 10), (64, 48, 8)):
        pixels = pattern(name, width, height, bits)
        assert pixels.shape == (height, width, 3) and pixels.max() < 2**bits
    assert name in cli("patterns").out


@pytest.mark.parametrize("bits", [6, 8, 12])
def test_a_ramp_has_every_code_equally_often(bits):
    codes = np.arange(2**bits).repeat(3).tolist()
    assert pattern("ramp", 3 << bits, 1, bits)[0, :, 0].tolist() == codes
    assert pattern("ramp-vertical", 1, 3 << bits, bits)[:, 0, 2].tolist() == codes
    assert pattern("ramp", 3, 1, bits)[0, :, 0].tolist() == [0, 2 ** (bits - 1), 2**bits - 1]


def test_values():
    assert pattern("near-white:4", 4, 1, 10)[0, :, 0].tolist() == [1020, 1021, 1022, 1023]
    assert pattern("flat:1,2,3", 1, 1).ravel().tolist() == [1, 2, 3]
    assert pattern("grille:2", 5, 1)[0, :, 0].tolist() == [255, 255, 0, 0, 255]
    assert pattern("checker", 2, 2)[..., 0].tolist() == [[255, 0], [0, 255]]
    assert pattern("chart", 6, 4)[0, 0].tolist() == [115, 82, 68]
    assert pattern("above-black", 4, 341)[:, 3, 0].tolist() == [*range(255, -1, -1)] + [0] * 85
    assert set(pattern("text", 200, 60).ravel()) == {0, 255}


@pytest.mark.parametrize("scheme", ["dot", "2-dot", "column", "row"])
def test_an_inversion_pattern_flickers_only_under_its_own_scheme(scheme):
    for driven in ("dot", "2-dot", "column", "row"):
        panel = Emulator(
            load_profile("ideal", {"panel.vcom_offset": 0.02, "panel.inversion": driven}), "cpu"
        )
        even, odd = (
            panel.render(pattern(f"inversion-{scheme}", 8, 8), f, "light")[..., 1].mean()
            for f in (0, 1)
        )
        assert (even / odd > 1.1) == (driven == scheme)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("pattern:rump", "Did you mean ramp"),
        ("pattern:flat:256", "0 to 255"),
        ("pattern:ramp:3", "no value"),
        ("pattern:ramp --size 0x4", "at least one"),
        ("pattern:ramp --size 99999x9", "limit"),
        ("pattern:ramp --size 4", "WxH"),
    ],
)
def test_errors(cli, more, words):
    assert words in cli(f"record -o out.npy {more}", status=2).err
