"""Every shader variant is valid GLSL 3.30 core for the reference compiler, not only for Mesa."""

import re
import subprocess
from pathlib import Path

import pytest

from emulator._base.resources import SHADERS
from emulator._render.gpu.context import headless_gpu
from emulator._render.gpu.glsl import shader_source
from tests.gpu.every_pass import draw_every_pass
from tests.support.uniforms import check_supplied, each_preprocessed

pytestmark = pytest.mark.linux


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """The inputs of each pass that the back end asks for. They are collected, not run."""
    gpu, found = headless_gpu(), {}

    def note(name, constants, _, inputs):
        found[f"{name}.frag", tuple(constants.items())] = set(inputs)

    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("stages"))
        patch.setenv("PANELEMU_ALLOW_PYTHON", "1")
        patch.setattr(gpu, "draw", note)
        draw_every_pass(gpu)
    with gpu.current():
        gpu.check()
    return found


@pytest.fixture(scope="module")
def sources(drawn):
    others = ("overlay.vert", "overlay.frag", "fullscreen.vert", "copy.frag")
    variants = [*drawn, *((name, ()) for name in others)]
    return {(name, items): shader_source(name, dict(items)) for name, items in variants}


@pytest.fixture(scope="module")
def texts(sources):
    """Each variant after the preprocessor, with a mark in each branch that it takes."""
    return dict(zip(sources, each_preprocessed(map(marked, sources.values())), strict=True))


def test_every_variant_is_valid_and_every_branch_is_in_one(sources, texts):
    names = []
    for index, ((name, _), source) in enumerate(sources.items()):
        names.append(f"{index}-{name}")
        Path(names[-1]).write_text(source.text)
    done = subprocess.run(["glslangValidator", *names], capture_output=True, text=True)
    assert done.returncode == 0, [line for line in done.stdout.splitlines() if "ERROR" in line][:5]
    branches = {
        (path.relative_to(SHADERS).as_posix(), number)
        for path in SHADERS.rglob("*.*")
        for number, line in enumerate(path.read_text().splitlines(), 1)
        if re.match("#(if|el)", line)
    }
    taken = {
        (sources[variant].files[int(file)], int(number))
        for variant, text in texts.items()
        for file, number in re.findall(r"TAKEN (\d+) (\d+)", text)
    }
    assert branches - taken == set()


def marked(source):
    """Its text, with a line at the start of each branch that says where the branch is."""
    lines, file, number = [], 0, 0
    for line in source.text.splitlines()[1:]:
        number += 1
        if line.startswith("#line "):
            start, file = map(int, line.split()[1:])
            number = start - 1
        else:
            lines.append(line)
            if line.startswith(("#if", "#el")):
                lines.append(f"TAKEN {file} {number}")
    return "\n".join(lines)


def test_every_variant_is_given_all_that_it_declares_and_glslang_finds_no_more(
    drawn, sources, texts
):
    """Its syntax trees are long, so glslang sees one variant for each set of inputs."""
    passes, kinds = [(*variant, inputs) for variant, inputs in drawn.items()], {}
    declarations = check_supplied(passes, [texts[variant] for variant in drawn])
    for (name, constants, inputs), declared in zip(passes, declarations, strict=True):
        kind = name, frozenset(each for each in inputs if not each.endswith("_data"))
        kinds[kind] = constants, declared
    wanted = {}
    for index, ((name, _), (constants, declared)) in enumerate(kinds.items()):
        Path(file := f"{index}-{name}").write_text(sources[name, constants].text)
        wanted[file] = set(declared)
    trees = subprocess.check_output(["glslangValidator", "-i", *wanted], text=True)
    lists = [part.partition("\n\n")[0] for part in trees.split("Linker Objects\n")[1:]]
    assert dict(zip(wanted, map(listed_uniforms, lists), strict=True)) == wanted


def listed_uniforms(objects):
    """The uniforms among a shader's globals. glslang shows only the members of a block."""
    blocks = re.findall(r"uniform block\{.* (\w+)_array\}", objects)
    names = re.findall(r"'(\w+)' \(.*\buniform ", objects)
    assert len(blocks) == objects.count("uniform block{"), "a block was not understood"
    return {*names, *(f"{name}_data" for name in blocks)}
