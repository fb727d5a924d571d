"""Stages that read and write buffers, for tests."""

import numpy as np

from emulator import load_profile
from emulator._base.picture import Picture
from emulator._profile.compiled import load_compiled
from emulator._render.panels import open_panel
from emulator._render.request import Output
from tests.support.data import write

BACKENDS = ("gpu", "cpu")


def profile_of(panel=None, **stages):
    """The ideal panel with these stages, in this order."""
    keys = {"extends": "ideal", "pipeline": list(stages), "panel": panel or {}, **stages}
    return load_profile(keys, allow_python=True)


def compiled_with(panel=None, **stages):
    return load_compiled(profile_of(panel, **stages), allow_python=True)


def shader(name, body):
    return write(f"{name}.glsl", f"ivec4 stage(ivec4 code, ivec2 cell, int frame) {{\n{body}\n}}\n")


def constant(cells):
    """A stage in Python that writes these (rows, columns) cells."""
    cells = np.asarray(cells)
    return {"buffer": cells.shape[1::-1], "python": lambda codes, context: cells}


def played(compiled, backend, images, output, top=255):
    """One frame for each image, as one array."""
    output = Output(output) if isinstance(output, str) else output
    with open_panel(compiled, backend) as panel:
        frames = []
        for frame, image in enumerate(images):
            panel.show_from(Picture(np.asarray(image, np.uint16), top), frame)
            frames.append(panel.read(output, frame))
        return np.array(frames)


def on_both(compiled, images, stage, top=255):
    """The codes or cells of each frame, which must be the same on both back ends."""
    gpu, cpu = (played(compiled, backend, images, stage, top) for backend in BACKENDS)
    assert gpu.dtype == cpu.dtype
    np.testing.assert_array_equal(gpu, cpu)
    return cpu


_GLSL = """
ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    ivec4 sum = code + frame + cell.x * 3 + cell.y + picture_size.x + OTHER_PIXELS + SEED;
    READS
    return RESULT;
}
"""
_GLSL_READ = "sum += (NAME_at(cell * 2 - 1).wxyz >> 1) + NAME_size.x;"
_PYTHON = """
import numpy as np

def stage(codes, context):
    p, width = context.params, codes.shape[1]
    y, x = np.indices((p["rows"], p["columns"]) if p["rows"] else codes.shape[:2])

    def at(cells, x, y):
        found = cells[y.clip(0, len(cells) - 1), x.clip(0, cells.shape[1] - 1)]
        return np.pad(found, ((0, 0), (0, 0), (0, 4 - found.shape[2])))

    total = (context.frame + x * 3 + y + width + 77 * context.first_frame)[..., None] + [0] * 4
    if not p["rows"]:
        total += at(codes, x, y) + at(codes, x - p["reach"], y + p["reach"])
    if context.previous is not None:
        total += at(context.previous, x + p["reach"], y)
    for cells in context.buffers.values():
        total += (np.roll(at(cells, x * 2 - 1, y * 2 - 1), 1, axis=2) >> 1) + cells.shape[1]
    if p["writes"]:
        return (total & 4095) - 500
    return total[..., : codes.shape[2]] & (2**context.input_bits - 1)
"""


def add_random_buffers(keys, seed):
    """Put writers and readers of every kind anywhere among the stages in a profile's keys."""
    random = np.random.default_rng([seed, 1])

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def grid():
        return random.integers(1, pick(4, 24), 2).tolist()

    added = {}
    for name in ("b0", "b1", "b2")[: pick(1, 2, 3)]:
        added[name] = pick(
            {"type": "statistics", "size": grid(), "of": pick("max", "luma", "blue")},
            {"type": "histogram", "bins": pick(2, 7, 32, 100)},
            {"buffer": grid(), "initial": pick(0, 900, [5, -6])},
            {"buffer": "picture", "initial": pick(0, [1, 2, 3, 4])},
            {"buffer": "picture"},
        )
    if pick(True, False):
        speeds = pick({}, {"rise": 0.9, "fall": 0.8})
        added["zones"] = {"type": "statistics", "size": grid()}
        added["levels"] = {"type": "dimming", "from": "zones", "curve": 2.2, **speeds}
        added["levels"] |= {"method": pick("max", "average", "sqrt", "cho"), "lowest": pick(0, 0.1)}
        added["boost"] = pick({"type": "compensate"}, {"type": "compensate"}, {"type": "estimate"})
        keys["panel"] |= {"backlight": "levels", **pick({}, {"spread": []}, {"spread": [[1, 0.4]]})}
    elif isinstance(added["b0"].get("buffer"), list):
        keys["panel"] |= {"backlight": "b0", "backlight_bits": 11}
    added["reader"] = {}

    order, buffers = keys["pipeline"], [name for name in added if name not in ("boost", "reader")]
    may_be_late = pick(True, True, False)
    for name in added:
        earliest = (
            0 if may_be_late else max(map(order.index, set(added) & set(order)), default=-1) + 1
        )
        order.insert(random.integers(earliest, len(order) + 1), name)
    users = {name: section for name, section in added.items() if "type" not in section}
    for name, section in users.items():
        known = [each for each in buffers if may_be_late or order.index(each) < order.index(name)]
        section["reads"] = [each for each in known if pick(True, True, False)]

    def is_late(reader, buffer):
        return order.index(buffer) >= order.index(reader)

    reads = [(name, each) for name, section in users.items() for each in section["reads"]]
    reads += [("levels", "zones"), ("boost", "levels")] * ("levels" in added)
    reads += [("levels", "levels")] * ("rise" in added.get("levels", {}))
    has_feedback = any(is_late(*each) for each in reads)
    for name, section in users.items():
        section |= _users_stage(f"{seed}-{name}", section, has_feedback, pick)
        if any(is_late(name, each) for each in section["reads"]):
            section["settle"] = pick(1, 3)
    keys |= added


def _users_stage(file, section, has_feedback, pick):
    columns, rows = section["buffer"] if isinstance(section.get("buffer"), list) else (0, 0)
    reach, history = (0, False) if rows else (pick(0, 0, 2), pick(False, False, True))
    pixels = "0" if rows else "input_at(cell + ivec2(-reach, reach))"
    pixels += " + previous_at(cell + ivec2(reach, 0))" * history
    writes = "buffer" in section
    parts = {
        "OTHER_PIXELS": pixels,
        "SEED": "77 * int(first_frame)" if has_feedback else "0",
        "READS": " ".join(_GLSL_READ.replace("NAME", each) for each in section["reads"]),
        "RESULT": "(sum & 4095) - 500" if writes else "sum & ((1 << INPUT_BITS) - 1)",
    }
    text = _GLSL
    for word, replacement in parts.items():
        text = text.replace(word, replacement)
    return {
        "python": write(f"{file}.py", _PYTHON),
        "glsl": pick(*[write(f"{file}.glsl", text)] * 3, None),
        "radius": reach,
        "history": history,
        "period": pick(1, 1, 2),
        "params": {"columns": columns, "rows": rows, "reach": reach, "writes": int(writes)},
    }
