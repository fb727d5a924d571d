"""Holds every pass that a test draws to what OpenGL 3.3 promises about uniforms."""

import re
import subprocess

from emulator._render.gpu.glsl import shader_source

_MAX_SAMPLERS, _MAX_BLOCKS = 16, 12
_END = "END_OF_ONE_SHADER"


def preprocessed(text):
    command = ["cpp", "-P", "-w", "-ftrack-macro-expansion=0"]
    text = re.sub(r"(?m)^[ \t]*#\s*(version|line|extension)\b.*", "", text)
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def each_preprocessed(texts):
    """Starting cpp costs more than its work, so one run takes all the texts in turn."""
    lines = []
    for text in texts:
        macros = set(re.findall(r"#\s*define\s+(\w+)", text))
        lines += [text, *(f"#undef {name}" for name in macros), _END]
    return preprocessed("\n".join(lines)).split(_END)[:-1] if lines else []


def declared_uniforms(text):
    """Their types by name, in a preprocessed shader. No linker can find more of them active."""
    types = dict.fromkeys(re.findall(r"\buniform (\w+) *\{", text), "block")
    for kind, names in re.findall(r"\buniform (\w+) (\w[\w, ]*);", text):
        types |= dict.fromkeys(re.findall(r"\w+", names), kind)
    assert len(re.findall(r"\buniform\b", text)) <= len(types), "a declaration was not understood"
    return types


def check_supplied(passes, texts=None):
    """Each pass is a file's name, the items of its constants, and the names of its inputs.

    `texts` are their preprocessed sources, if known. This returns the uniforms that each declares.
    """
    sources = (shader_source(name, dict(items)).text for name, items, _ in passes)
    texts = texts or each_preprocessed(sources)
    declared = [declared_uniforms(text) for text in texts]
    for (name, _, inputs), types in zip(passes, declared, strict=True):
        assert types.keys() <= set(inputs), f"{name} is not given {types.keys() - set(inputs)}"
        assert sum("sampler" in kind for kind in types.values()) <= _MAX_SAMPLERS
        assert sum(kind == "block" for kind in types.values()) <= _MAX_BLOCKS
    return declared
