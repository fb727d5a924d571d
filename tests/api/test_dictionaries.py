"""Profiles as dictionaries, with arrays for tables and functions for twins."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, InputError, compare, load_profile, record
from emulator._profile.load import bundled_names
from emulator._stages.frc.patterns import pattern_table
from emulator.testing import assert_parity
from tests.support.data import ROOT, csv_text, noise, write

CLIP = noise(3, 6, 10, 3)
RAMP = np.linspace(0, 1, 256)[:, None] ** [0.8, 1, 1.3]
KNOTS = np.minimum(np.arange(9) * 32, 255)


def staged(name, keys, bits=8):
    return {"pipeline": [name], name: keys, "panel": {"bits": bits}}


def light(profile):
    return record(CLIP, profile, stage="light", backend="cpu")


@pytest.mark.parametrize("name", bundled_names())
def test_a_files_keys_are_that_profile(name, monkeypatch):
    monkeypatch.chdir(ROOT / "assets/profiles")
    keys = tomllib.loads(Path(f"{name}.toml").read_text("utf-8"))
    assert load_profile(keys).model_dump() == load_profile(name).model_dump()


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("lut", RAMP),
        ("lut", (255 * RAMP).astype("u1")),
        ("lut", np.round(255 * RAMP[:, :1])),
        ("lut", np.array([[0], [100], [256]])),
        ("overdrive", (KNOTS + (KNOTS - KNOTS[:, None]) // 4).clip(0, 255)),
    ],
)
def test_an_array_is_its_file(name, table):
    own = light(staged(name, {"file": table}))
    assert compare(own, light(staged(name, {"file": write("t.csv", csv_text(table))})))
    assert not compare(own, light("ideal"))


def test_a_cube_an_frc_table_and_a_curve():
    cube = np.moveaxis(np.indices((2, 2, 2)), 0, 3)[..., [1, 2, 0]]
    rolled = record(CLIP, staged("lut3d", {"file": cube}), stage="drive")
    assert np.array_equal(rolled, CLIP[..., [1, 2, 0]])
    assert compare(light(staged("frc", {"file": pattern_table("block-4x2", 2)}, 6)), light("frc"))
    curve = load_profile("ideal", {"panel.curve_file": 3 + 90 * np.linspace(0, 1, 256) ** 2.6})
    assert compare(light(curve), light(load_profile("ideal", {"panel.gamma": 2.6})), tolerance=0.01)


def test_a_profile_keeps_its_own_copy_and_can_be_overridden():
    table, rows = np.arange(256)[::-1].copy(), np.eye(3, 4)[::-1]
    profile = load_profile(staged("lut", {"file": table}))
    table[:] = 0
    assert np.array_equal(Emulator(profile).render(CLIP[0], stage="drive"), 255 - CLIP[0])
    swapped = load_profile(profile, {"pipeline": ["lut", "matrix"], "matrix.rows": rows})
    assert np.array_equal(record(CLIP, swapped, stage="drive"), 255 - CLIP[..., ::-1])
    assert profile.pipeline == ("lut",) and profile != load_profile(staged("lut", {"file": table}))


def test_a_function_is_a_twin_and_allows_no_file_to_run():
    def twin(codes, context):
        return codes ^ context.tables["key"][1]

    write("own.glsl", "ivec4 stage(ivec4 code, ivec2 pixel, int frame) { return code ^ key(1); }")
    own = staged("own", {"glsl": "own.glsl", "python": twin, "tables": {"key": [0, 85]}})
    assert_parity(own, CLIP[0])
    assert np.array_equal(record(CLIP, own, "a.npy", stage="drive", backend="cpu"), CLIP ^ 85)
    with pytest.raises(AssertionError):
        assert_parity(load_profile(own, {"own.python": lambda codes, context: codes}), CLIP[0])
    write("file.py", "def stage(codes, context): return codes")
    with pytest.raises(InputError, match="allow_python=True"):
        light(own | {"pipeline": ["own", "file"], "file": {"python": "file.py"}})


def test_a_functions_fault_names_its_line():
    def twin(codes, context):
        return codes[0]

    line = twin.__code__.co_firstlineno + 1
    with pytest.raises(
        InputError, match=rf"test_dictionaries.py:{line}: stage own returned the shape"
    ):
        light(staged("own", {"python": twin}))


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        (staged("lut", {"file": RAMP.T}), "lut.file: the array has the shape (3, 256)"),
        (staged("lut", {"file": np.arange(100)}), "256 rows of codes"),
        (staged("lut", {"file": np.arange(256) + 1}), "256, which is not a 8-bit code"),
        (staged("lut", {"file": 255 * RAMP}), "which is not a"),
        (staged("lut", {"file": RAMP * np.nan}), "finite numbers"),
        (staged("lut", {"file": [[1], [2, 3]]}), "different lengths"),
        (staged("lut3d", {"file": np.ones((2, 3, 3, 3))}), "(red, green, blue, 3)"),
        (staged("overdrive", {"file": np.eye(4)}), "2^k + 1"),
        (staged("frc", {"file": np.eye(4)}, 6), "An FRC table is"),
        (staged("own", {"python": 3}), "own.python is 3"),
        ({"panel": {"bits": 8, "curve_file": [3, 2, 1]}}, "must rise"),
        ({"panel": {"bits": 8, "subpixels": np.ones((2, 2, 3))}}, "panel.subpixels is"),
        ({"panel": {3: 8}}, "must be text"),
        ({"extends": 3}, "extends is 3"),
        ({}, "the profile: panel is missing"),
    ],
)
def test_bad_dictionaries(profile, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load_profile(profile)
