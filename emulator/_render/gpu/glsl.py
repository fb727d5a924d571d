"""Assembling a pass's source: its constants, its files with their includes, and its stages."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from emulator._base.glsl_values import Code, Constant
from emulator._base.resources import SHADERS


@dataclass(frozen=True)
class Includes:
    """The files that stand in place of `#include <NAME>`, where NAME is this constant's name."""

    files: tuple[str, ...]


@dataclass(frozen=True)
class Uniform:
    """A constant whose value is given with each draw, so that a new one needs no compiling."""

    glsl_type: str
    name: str


@dataclass(frozen=True)
class Part:
    """A stage's file with its names made unique, and the generated lines around it."""

    file: str
    before: str
    text: str
    after: str


@dataclass(frozen=True)
class StageSources:
    users: tuple[Part, ...]
    """The users' own files. They come first in the program, so that they see none of our names."""
    ours: tuple[Part, ...]
    """Our files for the stages. They stand in place of `#include <stages>`."""


Definition = Constant | Code | Uniform | Includes | StageSources

GENERATED_LINES = 1_000_000
"""The lines around a user's file count from here, so that none is taken for one of theirs."""

_INCLUDE = re.compile(r'#include (?:"(.+)"|<(\w+)>)')


@dataclass(frozen=True)
class ShaderSource:
    text: str
    files: tuple[str, ...]
    """The file that each source-string number in a `#line` stands for."""

    def locate(self, log: str) -> str:
        """Put file names in place of the source-string numbers in a compiler's log."""

        def name(match: re.Match[str]) -> str:
            number = int(match[2])
            return f"{match[1]}{self.files[number]}" if number < len(self.files) else match[0]

        return re.sub(r"(?m)^((?:ERROR: |WARNING: )?)(\d+)(?=[:(]\d)", name, log)


def shader_text(file: str) -> str:
    return (SHADERS / file).read_text("utf-8")


def shader_source(
    name: str, constants: Mapping[str, Definition], first_line: int = 1
) -> ShaderSource:
    """`name` is a file in shaders/passes, whose lines count from `first_line`."""
    stages = next(
        (v for v in constants.values() if isinstance(v, StageSources)), StageSources((), ())
    )
    files, lines = ["constants"], ["#version 330 core"]

    def add(file: str, text: str, start: int = 1) -> None:
        files.append(file)
        number = len(files) - 1
        lines.append(f"#line {start} {number}")
        for row, line in enumerate(text.split("\n"), start):
            if (include := _INCLUDE.fullmatch(line)) and include[1]:
                add(include[1], shader_text(include[1]))
            elif include and isinstance(listed := constants.get(include[2]), Includes):
                for each in listed.files:
                    add(each, shader_text(each))
            elif include and include[2] == "stages":
                for part in stages.ours:
                    lines.extend(["#line 1 0", part.before])
                    add(part.file, part.text)
                    lines.append(part.after)
            elif not include:
                lines.append(line)
            if include or line == "#endif":  # A `#line` inside a skipped block does not count.
                lines.append(f"#line {row + 1} {number}")

    for part in stages.users:  # These bypass `add`, so that they cannot include our files.
        files.append(part.file)
        generated = f"#line {GENERATED_LINES} 0"
        lines += [generated, part.before, f"#line 1 {len(files) - 1}", part.text]
        lines += [generated, part.after]
    lines += [
        define(key, value)
        for key, value in constants.items()
        if not isinstance(value, Includes | StageSources)
    ]
    add(f"passes/{name}", shader_text(f"passes/{name}"), first_line)
    return ShaderSource("\n".join([*lines, ""]), tuple(files))


def define(name: str, value: Constant | Code | Uniform) -> str:
    if isinstance(value, Uniform):
        return f"uniform {value.glsl_type} {value.name};\n#define {name} {value.name}"
    if isinstance(value, Code):
        return f"#define {name} {value.text}"
    if isinstance(value, str):
        return f"#define {name}_{re.sub('[^A-Z0-9]', '_', value.upper())}"
    return f"#define {name} {literal(value)}"


def glsl_type(value: float | tuple[float, ...]) -> str:
    if not isinstance(value, tuple):
        return "float" if isinstance(value, float) else "int"
    kind = "ivec" if isinstance(value[0], int) else "vec"
    return "mat4x3" if len(value) == 12 else f"{kind}{len(value)}"


def literal(value: float | tuple[float, ...]) -> str:
    if isinstance(value, tuple):
        return f"{glsl_type(value)}({', '.join(map(literal, value))})"
    if isinstance(value, float):
        return f"({value if abs(value) > 2e-38 else 0.0:.9e})"
    return "(-2147483647 - 1)" if value == -(2**31) else f"({int(value)})"
