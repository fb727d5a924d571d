"""Every shader variant is valid GLSL 3.30 core for the reference compiler, not only for Mesa."""

import re
import subprocess
from pathlib import Path

from emulator._base.names import VIEWS
from emulator._base.picture import Picture
from emulator._base.resources import SHADERS
from emulator._engine import stimulus
from emulator._engine.panel import Panel
from emulator._engine.parity import stage_checks
from emulator._gpu.backend import GpuBackend
from emulator._gpu.context import TUNINGS
from emulator._gpu.glsl import shader_source
from emulator._output.request import Output, Viewport
from emulator._profile.host import make_host
from emulator._profile.load import bundled_names
from emulator._tables.build import build_tables, load_tables
from tests.support.data import noise
from tests.support.strategies import random_pipeline, random_tables


def variants(gpu, monkeypatch):
    """The passes that the back end asks for. They are collected, not run."""
    found = {("overlay.vert", ()), ("overlay.frag", ()), ("fullscreen.vert", ()), ("copy.frag", ())}
    found |= {("present.frag", (("HOST_BITS", bits),)) for bits in (8, 10)}
    monkeypatch.setattr(
        gpu, "draw", lambda name, keys, *_: found.add((f"{name}.frag", tuple(keys.items())))
    )
    panels = [*map(load_tables, bundled_names()), *map(random_tables, range(28))]
    panels += [random_pipeline(seed) for seed in range(12)]
    panels.append(build_tables(load_tables("full").profile, ["matrix", "expand"]))
    pictures = [Picture(noise(2, 4, 3), 255), *(each for _, each in stimulus.source_kinds())]
    for index, tables in enumerate(panels):
        host = make_host([{}, {"gamma": "srgb", "bits": 10}][index % 3 == 0])
        outputs = [check.output for check in stage_checks(tables, host)]
        outputs += [
            Output(view=VIEWS[index % 5], viewport=Viewport(zoom, 0, 0, 2, 2)) for zoom in (2, 6)
        ]
        with Panel(tables, GpuBackend(gpu, tables, TUNINGS[index % 2])) as panel:
            panel.show_from(pictures[index % len(pictures)], 0)
            for output in outputs:
                panel.read(output, 0)
            panel.read(outputs[-1], 2)
    return sorted(found, key=repr)


def test_every_variant_is_valid_and_every_branch_is_in_one(gpu, monkeypatch, allow_python):
    names, compiled = [], set()
    for index, (name, constants) in enumerate(variants(gpu, monkeypatch)):
        source = shader_source(name, dict(constants))
        names.append(f"{index}-{name}")
        Path(names[-1]).write_text(source.text)
        compiled |= branches_taken(source)
    done = subprocess.run(["glslangValidator", *names], capture_output=True, text=True)
    assert done.returncode == 0, [line for line in done.stdout.splitlines() if "ERROR" in line][:5]
    branches = {
        (path.relative_to(SHADERS).as_posix(), number)
        for path in SHADERS.rglob("*.*")
        for number, line in enumerate(path.read_text().splitlines(), 1)
        if re.match("#(if|el)", line)
    }
    assert branches - compiled == set()


def branches_taken(source):
    """The #if, #elif and #else lines whose branch this variant takes."""
    lines, file, number = [], 0, 0
    for line in source.text.splitlines()[1:]:
        number += 1
        if place := re.fullmatch(r"#line (\d+) (\d+)", line):
            number, file = int(place[1]) - 1, int(place[2])
        else:
            lines += [line, *[f"TAKEN {file} {number}"] * bool(re.match("#(if|el)", line))]
    text = "\n".join(lines)
    done = subprocess.run(
        ["cpp", "-P", "-w"], input=text, capture_output=True, text=True, check=True
    )
    return {
        (source.files[int(f)], int(n)) for f, n in re.findall(r"TAKEN (\d+) (\d+)", done.stdout)
    }
