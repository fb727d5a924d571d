"""Every shader variant is valid GLSL 3.30 core for the reference compiler, not only for Mesa."""

import re
import subprocess
from pathlib import Path

import pytest

from emulator._base.resources import SHADERS
from emulator._render.gpu.glsl import shader_source
from tests.gpu.every_pass import draw_every_pass
from tests.support.uniforms import check_supplied, declared_uniforms, preprocessed

pytestmark = pytest.mark.linux


@pytest.fixture
def drawn(gpu, monkeypatch, allow_python):
    """The inputs of each pass that the back end asks for. They are collected, not run."""
    found = {}

    def note(name, constants, _, inputs):
        found[f"{name}.frag", tuple(constants.items())] = set(inputs)

    monkeypatch.setattr(gpu, "draw", note)
    draw_every_pass(gpu)
    return found


def test_every_variant_is_valid_and_every_branch_is_in_one(drawn):
    names, compiled = [], set()
    others = [
        (name, ()) for name in ("overlay.vert", "overlay.frag", "fullscreen.vert", "copy.frag")
    ]
    for index, (name, constants) in enumerate([*drawn, *others]):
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
    taken = re.findall(r"TAKEN (\d+) (\d+)", preprocessed("\n".join(lines)))
    return {(source.files[int(file)], int(number)) for file, number in taken}


def test_every_variant_is_given_all_that_it_declares_and_glslang_finds_no_more(drawn):
    """Linking takes a process each, so glslang sees one variant for each set of inputs."""
    kinds = {}
    for (name, constants), inputs in drawn.items():
        check_supplied(name, dict(constants), inputs)
        kinds[name, frozenset(each for each in inputs if not each.endswith("_data"))] = constants
    for (name, _), constants in kinds.items():
        Path("a.frag").write_text(shader_source(name, dict(constants)).text)
        report = subprocess.check_output(["glslangValidator", "-l", "-q", "a.frag"], text=True)
        active = set(re.findall(r"(?m)^(\w+): offset -1,", report.split("Buffer variable")[0]))
        assert set() < active <= declared_uniforms(name, dict(constants)).keys(), name
