"""Both back ends share the tables, so parity cannot catch a wrong one. These values can."""

import hashlib
from typing import get_args

import numpy as np
import pytest

from emulator._base.names import INVERSIONS
from emulator._colour.curves import SrgbCurve
from emulator._panel.apertures import OPEN
from emulator._profile.compiled import load_compiled
from emulator._profile.host import Host
from emulator._render.cautions import clipping
from emulator._render.screen import screen_tables
from emulator._stages.expand import Mapping
from emulator._stages.frc.patterns import pattern_table, unsound_residues
from tests.support.data import compiled_for, stage_of


def expansion(mapping):
    sections = {"expand": {"mapping": mapping}, "frc": {"pattern": "truncate"}}
    return stage_of(compiled_for(panel={"bits": 6}, **sections), "expand").luts[0]


def tiles(text):
    rows = [[list(word) for word in line.split()] for line in text.strip().splitlines()]
    return np.array(rows).swapaxes(0, 1) == "#"


@pytest.mark.parametrize(
    ("mapping", "values"),
    [
        ("shift", [0, 0, 125, 251, 252]),
        ("linear", [0, 2, 253, 502, 504]),
        ("binary", [0, 2, 252, 500, 504]),
        ("toe", [0, 1, 250, 502, 504]),
        ("centered", [1, 3, 253, 501, 504]),
        ("toe-shoulder", [0, 1, 248, 500, 504]),
    ],
)
def test_expansion_check_values(mapping, values):
    assert expansion(mapping)[[0, 1, 128, 254, 255]].tolist() == values


# US 2003/0184508, paragraphs 84, 87, 92, 97 and 101: up to which grey the output lies how far
# below the input. Paragraph 101 forgets that 255 lies 3.0 below.
OFFSET_RANGES = {
    "linear": {21: 0, 63: 0.5, 106: 1, 148: 1.5, 191: 2, 233: 2.5, 255: 3},
    "binary": {16: 0, 48: 0.5, 80: 1, 112: 1.5, 144: 2, 176: 2.5, 208: 3, 240: 3.5, 254: 4, 255: 3},
    "toe": {**{grey: grey / 2 for grey in range(7)}, 255: 3},
    "centered": {
        15: -0.5,
        47: 0,
        79: 0.5,
        111: 1,
        143: 1.5,
        175: 2,
        207: 2.5,
        239: 3,
        254: 3.5,
        255: 3,
    },
    "toe-shoulder": {**{grey: grey / 2 for grey in range(9)}, 254: 4, 255: 3},
}


@pytest.mark.parametrize("mapping", OFFSET_RANGES)
def test_the_patents_offset_ranges(mapping):
    ranges = OFFSET_RANGES[mapping]
    wanted = [
        next(offset for last, offset in ranges.items() if grey <= last) for grey in range(256)
    ]
    assert (np.arange(256) - expansion(mapping) / 2).tolist() == wanted


@pytest.mark.parametrize("mapping", get_args(Mapping))
def test_only_shift_loses_levels(mapping):
    assert len(set(expansion(mapping))) == (253 if mapping == "shift" else 256)


def test_the_gamma_circuit():
    exact = stage_of(load_compiled("srgb-mode", {"gamma.kind": "formula"}), "gamma").lut
    assert exact.T[[80, 160, 255]].tolist() == [[323, 320, 317], [646, 640, 634], [1020] * 3]
    assert stage_of(load_compiled("srgb-mode-asic"), "gamma").lut[:, 255].tolist() == [
        1019,
        1020,
        1021,
    ]


def test_the_srgb_mode_table_has_the_patents_example_and_full_scale():
    lut = stage_of(load_compiled("srgb-mode"), "gamma").lut
    assert (lut.shape, lut[0, 128], lut[:, 255].tolist()) == ((3, 256), 518, [1020] * 3)
    assert stage_of(load_compiled("full"), "gamma").lut[:, 255].tolist() == [1023] * 3


def test_an_srgb_target_on_a_power_panel():
    lut = stage_of(
        load_compiled("srgb-mode", {"gamma.target": "srgb", "panel.gamma": 2.0}), "gamma"
    ).lut
    assert lut[1, 128] == round(1020 * 0.21586**0.5)


def test_the_published_matrix_in_fixed_point():
    assert stage_of(load_compiled("srgb-mode"), "matrix").rows.tolist() == [
        [3906, 169, 254, 39597],
        [-294, 4839, -349, -245611],
        [187, -583, 4771, -263012],
    ]


def test_halves_round_up_even_below_zero():
    rows = [[0.5, -0.5, 1.5, 0], [2.5, -1.5, 0, 0], [0, 0, 1, 0]]
    fixed = stage_of(
        compiled_for(panel={"bits": 8}, matrix={"rows": rows, "fraction_bits": 0}), "matrix"
    ).rows
    assert fixed[:2, :3].tolist() == [[1, 0, 2], [3, -1, 0]]


QUARTER = tiles("#. .. .# ..\n.. .# .. #.\n.# .. #. ..\n.. #. .. .#")
HALF = tiles("#. .# #. .#\n.# #. .# #.\n#. .# #. .#\n.# #. .# #.")


def test_the_block_tiles():
    block = pattern_table("block-4x2", 2)[:, :, 0]
    assert np.array_equal(block.swapaxes(0, 1), [HALF & ~HALF, QUARTER, HALF, ~QUARTER])
    ranks = 3 - pattern_table("block-2x2", 2)[:, :, 0].sum(axis=1)
    assert ranks.reshape(4, 4).tolist() == [[0, 2, 3, 1], [2, 0, 1, 3], [1, 3, 2, 0], [3, 1, 0, 2]]


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("hi-frc-plain", "N0 N1 N2 N3 S0 S1 S2 S3"),
        ("hi-frc-conjugate", "N0 N1 N2 N3 C0 C1 C2 C3"),
        ("hi-frc-alternate", "N0 C0 N1 C1 N2 C2 N3 C3"),
        ("hi-frc-alternate-swapped", "C0 N0 C1 N1 C2 N2 C3 N3"),
    ],
)
def test_the_order_of_hi_frc_frames(name, order):
    kinds = {"N": QUARTER, "S": HALF, "C": HALF[:, ::-1]}  # At residue 3.
    wanted = [kinds[word[0]][int(word[1])] for word in order.split()]
    assert np.array_equal(pattern_table(name, 3)[:, 3, 0], wanted)


def test_the_checker_and_its_blue():
    checker = pattern_table("hi-frc-checker", 3)
    plain, swapped = (
        pattern_table(f"hi-frc-alternate{end}", 3)[:, :, 0] for end in ("", "-swapped")
    )
    for channel, y, x in np.ndindex(3, 8, 8):
        square = swapped if (x // 4 + y // 4) % 2 else plain
        row = 3 - y % 4 if channel == 2 else y % 4
        assert np.array_equal(checker[:, :, channel, y, x], square[:, :, row, x % 2])


def dc_by_residue(raised, scheme="dot"):
    raised = np.tile(np.broadcast_to(raised, (*raised.shape[:2], 3, *raised.shape[3:])), 2)
    frame, _, channel, y, x = np.indices(raised.shape)
    j = 3 * x + channel
    phase = {"frame": 0, "row": y, "column": j, "dot": y + j, "2-dot": y // 2 + j}[scheme]
    dc = ((-1) ** (phase + frame) * raised).mean(axis=0)
    return np.abs(dc).max(axis=(1, 2, 3)), np.abs(dc.mean(axis=3)).max(axis=(1, 2))


@pytest.mark.parametrize(
    ("name", "pixel", "row", "eighths_raised"),
    [
        ("hi-frc-plain", 0.5, 0.5, [4, 4, 4, 4, 6, 6, 6, 6]),
        ("hi-frc-conjugate", 0.375, 0.25, [4, 4, 4, 4, 6, 6, 6, 6]),
        ("hi-frc-alternate", 0.125, 0, [4, 6] * 4),
        ("hi-frc-checker", 0.125, 0, [5] * 8),
    ],
)
def test_the_dc_table(name, pixel, row, eighths_raised):
    raised = pattern_table(name, 3)
    assert [each.max() for each in dc_by_residue(raised)] == [pixel, row]
    assert (8 * raised[:, 5].mean(axis=(1, 2, 3))).tolist() == eighths_raised


def test_conventional_frc_has_row_dc_at_every_fourth_grey_and_the_checker_never():
    assert dc_by_residue(pattern_table("block-4x2", 2))[1].tolist() == [0, 0, 0.5, 0]
    for scheme in INVERSIONS:
        assert not dc_by_residue(pattern_table("hi-frc-checker", 3), scheme)[1].any()


@pytest.mark.parametrize("bits", range(1, 7))
@pytest.mark.parametrize("name", ["bayer", "blue-noise"])
def test_our_patterns_are_sound_and_even_in_every_frame(name, bits):
    raised, residues = pattern_table(name, bits), np.arange(2**bits)
    assert (raised.sum(axis=0) == residues.reshape(-1, 1, 1, 1)).all()
    assert (raised.mean(axis=(2, 3, 4)) == residues / 2**bits).all()
    static = pattern_table("bayer-static", bits)
    assert (static.mean(axis=(0, 2, 3, 4)) == residues / 2**bits).all()
    assert (unsound_residues(raised), unsound_residues(static)) == ([], residues[1:].tolist())


def test_blue_noise_is_blue_and_never_changes():
    table = pattern_table("blue-noise", 4)
    power = np.abs(np.fft.fft2(table[0, 8, 0] - 0.5)) ** 2
    assert power[:6, :6].mean() < 0.05 * power.mean()
    # Users' golden captures rest on this very tile.
    assert hashlib.sha256(np.packbits(table)).hexdigest()[:16] == "1bcab3cbbc86a5bf"


def test_the_srgb_curves_toe():
    assert SrgbCurve().eotf(np.array(0.02)) == pytest.approx(0.0015480, rel=1e-4)
    assert SrgbCurve().inverse_eotf(np.array(0.002)) == pytest.approx(0.02584)


@pytest.mark.parametrize(
    ("zoom", "name", "layout"),
    [
        (4, "ideal", (4, 4, 1, 1, 3, (0, 1, 2))),
        (9, "va", (9, 9, 3, 2, 8, (2, 1, 0))),
        (36, "ideal", (36, 36, 12, 10, 33, (0, 1, 2))),
        (12, "rgbw", (24, 12, 6, 5, 11, (0, 1, 2, 3))),
    ],
)
def test_the_stripes(zoom, name, layout):
    width, height, pitch, lit_width, lit_height, order = layout
    wanted = np.zeros((height, width, 4), int)
    for place, channel in enumerate(order):
        wanted[:lit_height, place * pitch : place * pitch + lit_width, channel] = OPEN
    assert np.array_equal(load_compiled(name).aperture_mask(zoom), np.vstack([wanted] * 2))


def test_settled_luminance_and_the_monitors_white():
    keys = {"panel.gamma": 1, "panel.contrast": 10, "panel.vcom_offset": 0.1}
    positive, negative = load_compiled("ideal", keys).light.settled_luminance()[:, 1, [0, 51, 255]]
    assert [*positive, *negative] == pytest.approx([0.19, 0.37, 1, 0.1, 0.19, 0.91])
    for name, w_gain, share in (("ideal", 3, 1), ("rgbw", 0.5, 1), ("rgbw", 1.6, 1 / 1.6)):
        mix = screen_tables(load_compiled(name, {"panel.w_gain": w_gain}), Host()).mix
        assert mix[:3].sum(axis=0) == pytest.approx([share] * 3)
    bright_w = load_compiled("rgbw", {"panel.w_gain": 2})
    assert "25.0% beyond" in clipping(screen_tables(bright_w, Host(nits=800)))[0]
