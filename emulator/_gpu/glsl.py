"""Shader source: the files of a pass joined, under its constants."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from emulator._base.resources import SHADERS


@dataclass(frozen=True)
class Symbol:
    """The name of a macro."""

    name: str


Constant = Symbol | bool | int | float | str | tuple[int, ...] | tuple[float, ...]
"""A word, such as MAPPING = "toe", defines MAPPING_TOE. A tuple is a vector, or a 4 × 3 matrix."""

_INCLUDE = re.compile(r'#include "(.+)"')


@dataclass(frozen=True)
class ShaderSource:
    text: str
    files: tuple[str, ...]
    """The file that each source-string number in a `#line` stands for."""

    def locate(self, log: str) -> str:
        """A compiler's log with file names in place of those numbers."""

        def name(match: re.Match[str]) -> str:
            number = int(match[2])
            return f"{match[1]}{self.files[number]}" if number < len(self.files) else match[0]

        return re.sub(r"(?m)^((?:ERROR: |WARNING: )?)(\d+)(?=[:(]\d)", name, log)


def shader_source(name: str, constants: Mapping[str, Constant]) -> ShaderSource:
    """`name` is a file in shaders/passes."""
    files = ["constants"]
    lines = ["#version 330 core", *(_define(*item) for item in constants.items())]

    def add(file: str) -> None:
        files.append(file)
        number = len(files) - 1
        lines.append(f"#line 1 {number}")
        for row, line in enumerate((SHADERS / file).read_text("utf-8").splitlines(), 1):
            if include := _INCLUDE.fullmatch(line):
                add(include[1])
            else:
                lines.append(line)
            if include or line == "#endif":  # A `#line` inside a skipped block does not count.
                lines.append(f"#line {row + 1} {number}")

    add(f"passes/{name}")
    return ShaderSource("\n".join([*lines, ""]), tuple(files))


def _define(name: str, value: Constant) -> str:
    if isinstance(value, Symbol):
        return f"#define {name} {value.name}"
    if isinstance(value, str):
        return f"#define {name}_{re.sub('[^A-Z0-9]', '_', value.upper())}"
    return f"#define {name} {_literal(value)}"


def _literal(value: float | tuple[float, ...]) -> str:
    if isinstance(value, tuple):
        kind = "ivec" if isinstance(value[0], int) else "vec"
        name = "mat4x3" if len(value) == 12 else f"{kind}{len(value)}"
        return f"{name}({', '.join(map(_literal, value))})"
    if isinstance(value, float):
        return f"({value if abs(value) > 1e-30 else 0.0:.9e})"
    return f"({int(value)})"
