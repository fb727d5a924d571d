"""Holds every pass that a test draws to what OpenGL 3.3 promises about uniforms."""

import re
import subprocess

from emulator._render.gpu.glsl import shader_source

_MAX_SAMPLERS, _MAX_BLOCKS = 16, 12


def preprocessed(text):
    command = ["cpp", "-P", "-w"]
    text = re.sub(r"(?m)^\s*#\s*(version|line|extension)\b.*", "", text)
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def declared_uniforms(name, constants):
    """Their types by name. No linker can find more of them active than these."""
    text = preprocessed(shader_source(name, constants).text)
    types = dict.fromkeys(re.findall(r"\buniform (\w+) *\{", text), "block")
    for kind, names in re.findall(r"\buniform (\w+) (\w[\w, ]*);", text):
        types |= dict.fromkeys(re.findall(r"\w+", names), kind)
    assert len(re.findall(r"\buniform\b", text)) <= len(types), "a declaration was not understood"
    return types


def check_supplied(name, constants, inputs):
    types = declared_uniforms(name, constants)
    assert types.keys() <= set(inputs), f"{name} is not given {types.keys() - set(inputs)}"
    assert sum("sampler" in kind for kind in types.values()) <= _MAX_SAMPLERS
    assert sum(kind == "block" for kind in types.values()) <= _MAX_BLOCKS
