"""Random profiles over the whole of the stated ranges."""

import warnings
from typing import get_args

import numpy as np
from hypothesis import strategies as st

from emulator._base.names import INVERSIONS
from emulator._stages.expand import Mapping
from emulator._stages.frc.patterns import patterns_for
from tests.support.buffers import add_random_buffers
from tests.support.data import compiled_for, write

seeds = st.integers(0, 2**32 - 1)


def random_compiled(seed, with_light=True):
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
            keys["panel"]["curve_file"] = "curve.csv"
    files = {"lut.csv": lut, "table.npy": raised, "curve.csv": curve}
    if with_light and seed % 3 == 0:
        _add_datasheet_keys(keys, e, d, random)
    if with_light and seed % 4 == 1:
        _add_maps_and_pulses(keys["panel"], files, 4 if "rgbw" in keys else 3, random)
    if with_light and seed % 5 == 2 and seed % 3:
        _add_layout(keys, "rgbw" in keys, random)
    return compiled_for(files, **keys)


def _add_layout(keys, has_white, random):
    """Give the panel a tile of any size, in which every second pixel lacks some subpixels."""
    names = list("RGBW" if has_white else "RGB")

    def stripes(y, x):
        count = random.integers(1, len(names)) if (y + x) % 2 else len(names)
        return "".join(random.permutation(names)[:count])

    rows, columns = random.integers((1, 2), 9)
    keys["panel"]["layout"] = [[stripes(y, x) for x in range(columns)] for y in range(rows)]
    keys["panel"].pop("subpixels", None)
    for section in (keys.get(name) for name in keys.get("pipeline", ["rgbw"])):
        if section and section.get("type", "rgbw") == "rgbw":
            section |= {"pixels": 1, "stagger": False}


def _add_maps_and_pulses(panel, files, channels, random):
    for key, (low, high) in (("offset_map", (-0.05, 0.05)), ("gain_map", (0.5, 1.2))):
        if random.random() < 0.8:
            shape = (*random.integers(1, 12, 2), random.choice([1, channels]))
            panel[key], files[key] = key, random.uniform(low, high, shape).astype(np.float32)
    panel["duty"] = random.uniform(0.05, 1)
    panel["pwm_hz"] = panel["refresh_hz"] * int(random.integers(1, 6))


def _add_datasheet_keys(keys, e, d, random):
    panel = keys["panel"]
    signs = random.choice(["+", "-"], random.integers(1, 8, 2))
    panel["inversion"] = ["1+2-dot", ["".join(row) for row in signs]][random.integers(2)]
    panel["subpixels"] = ["rgb-vertical", "rwbg" if "rgbw" in keys else "triangle"][
        random.integers(2)
    ]
    if "rgbw" in keys:
        gain = 1 + panel["w_gain"] * min(1, random.uniform(0, 1.3))
        keys["rgbw"] |= {"stagger": random.random() < 0.7, "pixels": int(random.integers(1, 3))}
        keys["rgbw"]["gain"] = gain if keys["rgbw"]["domain"] == "linear" else 1
    if 1 <= d <= 4 and e - d > 2:
        panel["bits"] = (e - d - random.permutation(3)).tolist()
        keys["frc"] = {"pattern": ["bayer", "blue-noise", "round"][random.integers(3)]}


_GLSL = """
ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    ivec4 sum = code + input_at(pixel + ivec2(-dx, dy)) + input_at(pixel + ivec2(dx, 0));
    sum += EARLIER + frame + picture_size.x + shade(pixel.y % 3, pixel.x);
#if dx == 1  // A stage with a loop ends its pass on a software renderer.
    for (int i = 0; i < 2; i++) sum += 2 * i - 1;
#endif
    if (makes_w == 1) sum.w = sum.r ^ sum.b;
    return (sum << OUTPUT_BITS - 1 >> INPUT_BITS + 1) - 1;
}
"""
_PYTHON = """
import numpy as np

def stage(codes, context):
    (height, width, _), p = codes.shape, context.params
    y, x = np.indices((height, width))

    def at(frame, across, down):
        return frame[(y + down).clip(0, height - 1), (x + across).clip(0, width - 1)]

    total = codes + at(codes, -p["dx"], p["dy"]) + at(codes, p["dx"], 0) + context.frame + width
    total += context.tables["shade"][y % 3, x.clip(0, 4)][..., None]
    if context.previous is not None:
        total += at(context.previous, p["dy"], -p["dx"])
    if p["makes_w"]:
        total = np.dstack([total, total[..., 0] ^ total[..., 2]])
    return (total << context.output_bits - 1 >> context.input_bits + 1) - 1
"""


def _add_limiter(keys, random):
    """Put a limiter and a tone curve anywhere among the stages."""
    for name, highest in (("limiter", 1), ("tone", 300)):
        points = [np.sort(random.uniform(0, 300, 5)), random.uniform(0.2, 1, 5) * highest]
        keys[name] = {"curve": np.column_stack(points).tolist()}
        keys["pipeline"].insert(random.integers(len(keys["pipeline"]) + 1), name)


def random_pipeline(seed, longest=6, with_buffers=False):
    """Any types in any order, the user's own among them. Their files go in the current folder."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def between(low, high):
        return int(random.integers(low, high + 1))

    n, has_white, files = pick(8, between(6, 12)), False, {}
    keys = {"input": {"bits": n}, "pipeline": []}
    for index in range(between(1, longest)):
        name, bits = f"s{index}", pick(n, between(4, 14))
        kind = pick("lut", "gamma", "matrix", "rgbw", "expand", "frc", "lut3d", "overdrive", "", "")
        if kind == "lut":
            section = {"curve": pick("srgb", 1.8), "inverse": pick(True, False), "bits": bits}
        elif kind == "gamma" and n <= 14:
            section = {"bits": (bits := between(max(n, 6), 14))}
        elif kind == "matrix":
            section, bits = {"rows": (np.eye(3) + random.uniform(-0.3, 0.3, (3, 3))).tolist()}, n
        elif kind == "rgbw" and not has_white:
            section, bits, has_white = {"domain": pick("code", "linear")}, n, True
            section |= {"stagger": seed % 2 == 1}
        elif kind == "expand" and n < 14:
            section = {"mapping": pick("linear", "centered", "toe"), "bits": (bits := 14)}
        elif kind == "frc" and n > 4:
            bits, shape = n - between(1, 3), (between(1, 3), between(1, 3), between(1, 5))
            section = {
                "bits": bits,
                "thresholds": random.integers(0, 2 ** (n - bits), shape).tolist(),
            }
        elif kind == "lut3d":
            section = {"file": name, "bits": bits}
            files[name] = random.uniform(-0.1, 1.1, (*[pick(2, 5, 17)] * 3, 3))
        elif kind == "overdrive" and n <= 12:
            section, bits = {"strength": pick(1, 1.7), "threshold": pick(0, 3)}, n
        else:
            kind, history = "custom", pick(False, False, True)
            makes_white = not has_white and pick(False, False, True)
            earlier = "previous_at(pixel + ivec2(dy, -dx))" if history else "0"
            dx, dy = pick((0, 0), (1, 1), (6, -2))
            section = {
                "python": write(f"{seed}-{name}.py", _PYTHON),
                "glsl": pick(
                    *[write(f"{seed}-{name}.glsl", _GLSL.replace("EARLIER", earlier))] * 2, None
                ),
                "bits": bits,
                "channels": 4 if makes_white else None,
                "radius": dx,
                "period": between(1, 3),
                "history": history,
                "params": {"dx": dx, "dy": dy, "makes_w": int(makes_white)},
                "tables": {"shade": name},
            }
            has_white |= makes_white
            files[name] = random.integers(-9, 9, (3, 5))
        keys["pipeline"].append(name)
        keys[name], n = {"type": kind, **section}, bits
    if seed % 4 == 1:
        _add_limiter(keys, np.random.default_rng([seed, 2]))
    keys["panel"] = {"bits": n, "rise_ms": pick(9, 60), "fall_ms": pick(0, 20), "w_gain": 0.8}
    keys["panel"] |= {"row_coupling": pick(0, 0.2), "vcom_offset": pick(0, 0.01)}
    if seed % 4 == 2:
        _add_layout(keys, has_white, np.random.default_rng([seed, 3]))
        keys["pipeline"].append("spr")
        keys["spr"] = {"type": "spr"}
    if with_buffers:
        add_random_buffers(keys, seed)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* needs codes that are linear in light")
        return compiled_for(files, **keys)
