"""Captures in every layout, and comparing them."""

import shutil
from pathlib import Path

import numpy as np
from PIL import Image

from emulator._compare.comparison import compare
from emulator._compare.result import Rules
from tests.support.data import encode, noise, write


def record(cli, out, more="", source=None):
    np.save("in.npy", noise(6, 10, 3) if source is None else source)
    cli(f"record in.npy --backend cpu --stage drive -o {out} {more}")
    return np.load(out) if out.endswith(".npy") else None


def both_orders(a, b, **rules):
    results = [compare((Path(x), Path(y)), Rules(**rules)) for x, y in ((a, b), (b, a))]
    assert results[0].equal == results[1].equal
    assert results[0].uncompared == results[1].uncompared[::-1]
    return results


def words(frames, form):
    return "".join(form.format(*pixel) + "\n" for pixel in frames.reshape(-1, 3).tolist())


def saved(frames, name):
    """Without a manifest, in the layout that the name picks."""
    suffix = Path(name).suffix
    if suffix == ".npy":
        np.save(name, frames)
    elif suffix == ".mkv":
        encode(frames.astype("u1"), "rgb24", "-i - -c:v ffv1", name)
    elif suffix == ".raw":
        write(name, frames.astype(">u2").tobytes())
    elif suffix:
        forms = {".hex": "{:02x}{:02x}{:02x}", ".txt": "{} {} {}", ".mem": "{:06b}{:06b}{:06b}"}
        write(name, words(frames, forms[suffix]))
    else:
        shutil.rmtree(name, ignore_errors=True)
        Path(name).mkdir()
        for index, frame in enumerate(frames.astype("u1")):
            Image.fromarray(frame).save(f"{name}/frame_{index:03d}_{index * 50 // 3}ms.png")
    return name
