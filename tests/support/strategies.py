"""Random profiles over the whole of the stated ranges."""

from typing import get_args

import numpy as np
from hypothesis import strategies as st

from emulator._base.names import INVERSIONS
from emulator._profile.schema import Mapping
from emulator._tables.build import TableFiles
from emulator._tables.frc import patterns_for
from tests.support.data import tables_for

seeds = st.integers(0, 2**32 - 1)


def random_tables(seed, with_light=True):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def between(low, high):
        return int(random.integers(low, high + 1))

    n = m = pick(8, between(6, 14))
    keys, lut, raised, curve = {"input": {"bits": n}}, None, None, None
    if kind := pick(
        None, "target", "table", pick("formula", "formula-shift") if n == 8 else "target"
    ):
        m = 10 if kind.startswith("formula") else between(n, 14)
        keys["gamma"] = {"kind": kind, "bits": m, "target": pick("srgb", random.uniform(1, 3))}
        if kind == "table":
            keys["gamma"]["file"], lut = "lut.csv", random.integers(0, 2**m, (2**n, 3))
    if pick(True, False):
        rows = np.eye(3, 4) + random.uniform(-0.4, 0.4, (3, 4)) * [1, 1, 1, 60]
        keys["matrix"] = {
            "rows": rows.tolist(),
            "fraction_bits": between(0, 29 - m if m > 6 else 22),
        }
    if pick(True, False):
        keys["rgbw"] = {
            "method": pick("luminance-ratio", "average"),
            "domain": pick("code", "linear"),
        }
    e = m
    if mapping := pick(None, *get_args(Mapping)):
        e = m if mapping == "shift" else between(m + 1, 16)
        keys["expand"] = {"mapping": mapping, "bits": e}
    d = min(e - 1, pick(0, 2, 3, between(1, 6), between(0, 15)))
    if d <= 9 and pick(True, False, False):
        shape = (between(1, 5), 2**d, pick(1, 3, 4), between(1, 5), between(1, 7))
        keys["frc"], raised = {"file": "table.npy"}, random.random(shape) < 0.5
    else:
        keys["frc"] = {"pattern": pick(*patterns_for(d))}
    keys["panel"] = {"bits": e - d, "w_gain": pick(1, random.uniform(0.3, 2))}
    if with_light:
        keys["panel"] |= {
            "gamma": pick(2.2, "srgb", random.uniform(1, 3, pick(3, 4)).tolist()),
            "refresh_hz": pick(60, random.uniform(24, 500)),
            "contrast": pick(1000, random.uniform(100, 5000, 3).tolist()),
            "rise_ms": pick(0, random.uniform(0, 10), random.uniform(0, 300)),
            "fall_ms": pick(0, random.uniform(0, 40)),
            "inversion": pick(*INVERSIONS),
            "vcom_offset": pick(0, random.uniform(-0.05, 0.05)),
            "row_coupling": pick(0, random.uniform(0, 3)),
            "subpixels": pick("rgb", "bgr"),
            **pick(
                {}, {"primaries": [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]], "white": [0.3, 0.31]}
            ),
        }
        if pick(True, False, False):
            curve = np.sort(random.random((9, pick(2, 4, 5))), axis=0)
            curve = (curve - curve[0]) / (curve[-1] - curve[0])
    return tables_for(TableFiles(lut, raised, curve), **keys)
