"""Turns one stage into GLSL that can stand in a program beside any other stage."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from emulator._base.errors import InputError
from emulator._formats.glsl.names import global_names, macro_names, renamed, without_comments
from emulator._render.gpu.binding import Binding
from emulator._render.gpu.buffer_source import (
    buffer_declarations,
    cell_readers,
    hints,
    shader_names,
)
from emulator._render.gpu.context import CompileError, Gpu
from emulator._render.gpu.glsl import (
    GENERATED_LINES,
    Part,
    StageSources,
    define,
    glsl_type,
    literal,
    shader_text,
)
from emulator._render.gpu.layout_source import layout_declarations, layout_names
from emulator._render.gpu.user_code import user_code
from emulator._stages.pipeline import Pipeline
from emulator._stages.shader import StageShader, UserShader
from emulator._stages.stage import Stage

# Mesa writes 0:12(5): error: text; NVIDIA 0(12) : error C1008: text; others ERROR: 0:12: text.
_LOG_LINE = re.compile(r"(?:ERROR: )?\d+[:(](\d+)(?:\)|\(\d+\))? ?:(?: *error:?)? *(.*)")
_LISTED_ERRORS = 4


def symbol(index: int, name: str) -> str:
    """Return the unique name that a global name gets in the pipeline's stage number `index`."""
    return f"Stage{index}{name}"


def stage_part(
    index: int,
    stage: Stage,
    step: int,
    shader: StageShader,
    tables: Iterable[str],
    numbers: Binding,
) -> Part:
    """Return the stage's file with unique names, its constants and stages/interface.glsl.

    A pass runs the stage by calling `symbol(index, "stage")`. `tables` are the declarations of its
    tables, and `numbers` are its tunable constants. `step` counts the steps before `shader`.
    """
    file = f"stages/{shader.file}"
    code = without_comments(shader_text(file))
    readers = {} if shader.user else cell_readers(index, stage, step)
    names = {name: symbol(index, name) for name in (*global_names(code), *shader.tables, *readers)}
    writes_cells = stage.buffer is not None or step < len(stage.steps)
    names |= _interface_names(index) | {"stage": symbol(index, "Body")}
    constants: dict[str, Any] = {
        "INPUT_BITS": stage.input.bits,
        "INPUT_MAX": stage.input.maximum,
        "INPUT_CHANNELS": stage.input.channels,
        "INPUT_SPAN": stage.input.span,
        "OUTPUT_BITS": stage.output.bits,
        "OUTPUT_MAX": stage.output.maximum,
        "OUTPUT_SPAN": stage.output.span,
        "RADIUS": stage.radius,
        "HISTORY": stage.history,
        "NEEDS_GUARDS": stage.NEEDS_GUARDS and not writes_cells,
        "WRITES_CELLS": writes_cells,
        **shader.constants,
        **numbers.constants,
    }
    if shader.user:
        constants["HAS_LOOPS"] = user_code(stage, shader.user).has_loops
        names["user_stage"] = f"User{index}stage"
        names["reset_globals"] = symbol(index, "reset_globals")
    before = "\n".join(
        [
            "" if shader.user else _interface_prototypes(index, stage),  # `user_part` has them.
            f"#define OWN(name) {symbol(index, '##name')}",
            *(define(*item) for item in constants.items()),
            *tables,
            *readers.values(),
        ]
    )
    code = f'{renamed(code, names)}\n#include "stages/interface.glsl"'
    return Part(file, before, code, _undefining(before + "\n" + code))


def user_part(
    index: int, pipeline: Pipeline, stage: Stage, user: UserShader, is_live: bool
) -> Part:
    """Return the user's file with unique names, below the declarations of all that it may use.

    With `is_live` its params are uniforms, which `param_inputs` fills.
    """
    code = user_code(stage, user)
    lines = []
    for name, value in user.params.items():
        declared = f"{glsl_type(value)} {name}"
        lines.append(f"uniform {declared};" if is_live else f"const {declared} = {literal(value)};")
    start, table_value = 0, symbol(index, "table_value")
    for name, shape in user.table_shapes.items():
        axes = [f"Axis{axis}" for axis in range(len(shape))]
        terms = [
            f"clamp({axis}, 0, {shape[n] - 1}) * {math.prod(shape[n + 1 :])}"
            for n, axis in enumerate(axes)
        ]
        arguments = ", ".join(f"int {axis}" for axis in axes)
        lines.append(
            f"int {name}({arguments}) {{ return {table_value}({start} + {' + '.join(terms)}); }}"
        )
        start += math.prod(shape)
    own = (*code.names, *user.params, *user.table_shapes, "stage")
    given = (*shader_names(pipeline, stage), *layout_names(stage, own))
    names = {name: f"User{index}{name}" for name in (*own, *given)}
    names |= _interface_names(index)
    prototypes = f"{_interface_prototypes(index, stage)}\nint {table_value}(int index);\n"
    prototypes += buffer_declarations(index, pipeline, stage, own)
    prototypes += layout_declarations(index, stage, own)
    # Rename only the name that each line declares, since a param may be called `clamp`.
    before = prototypes + "\n".join(
        re.sub(
            r"(?<=[a-z4] )(\w+)(?= =|[(;])", lambda word: names.get(word[0], word[0]), line, count=1
        )
        for line in lines
    )
    after = f"void {symbol(index, 'reset_globals')}() {{ {renamed(code.reset, names)} }}"
    return Part(str(user.path), before, renamed(code.text, names), after)


def _interface_names(index: int) -> dict[str, str]:
    """Map the names of shaders/stages/interface.glsl to the copies that this stage has."""
    names = {name: symbol(index, name) for name in ("input_at", "previous_at")}
    return names | {"picture_size": symbol(index, "picture_size()")}


def _interface_prototypes(index: int, stage: Stage) -> str:
    previous = "ivec4 previous_at(ivec2 pixel);" if stage.history else ""
    current = "ivec4 input_at(ivec2 pixel);" if stage.sees_pixels else ""
    prototypes = f"{current} ivec2 picture_size; {previous}"
    return renamed(prototypes, _interface_names(index))


def param_inputs(index: int, user: UserShader) -> dict[str, int | float]:
    """Return the values of the uniforms that stand for a user's params."""
    return {f"User{index}{name}": value for name, value in user.params.items()}


def takes_live_params(gpu: Gpu, pipeline: Pipeline, stage: Stage, user: UserShader) -> bool:
    """Whether the params can be uniforms. They cannot if one is used as, say, an array size."""
    return _compile_log(gpu, user_part(0, pipeline, stage, user, is_live=True)) is None


def check_user_shader(gpu: Gpu, pipeline: Pipeline, stage: Stage, user: UserShader) -> None:
    """Compile a user's shader alone, so that an error is reported as bad input with its line."""
    if not re.search(r"\bstage\b", user_code(stage, user).text):
        raise InputError(
            f"{user.path}:1: it must define ivec4 stage(ivec4 code, ivec2 pixel, int frame)."
        )
    if (log := _compile_log(gpu, user_part(0, pipeline, stage, user, is_live=False))) is not None:
        raise InputError("\n".join([_users_errors(log, stage, user), *hints(log, pipeline, stage)]))


@lru_cache(32)
def _compile_log(gpu: Gpu, part: Part) -> str | None:
    """Return the compiler's errors, or None if the part compiles."""
    try:
        gpu.try_compiling("user_check.frag", {"STAGES": StageSources((part,), ())})
    except CompileError as error:
        return error.log
    return None


def _users_errors(log: str, stage: Stage, user: UserShader) -> str:
    """Turn a compiler's log into a message with the user's own names and line numbers."""
    log = re.sub(r"\b(?:User|Stage)0(\w+)", r"\1", log)
    found = [match for line in log.splitlines() if (match := _LOG_LINE.match(line.strip()))]
    found = [match for match in found if not match[2].lower().startswith("warning")]
    # A line's later errors follow from its first.
    first_of_line = {int(m[1]): m[2].removesuffix("; candidates are:") for m in reversed(found)}
    errors = [
        f"{user.path}:{line}: {text}"
        for line, text in sorted(first_of_line.items())
        if line < GENERATED_LINES
    ]
    if not errors:  # The error lies in our call of the stage, or came from the linker.
        words = [match[2] for match in found] or [
            line for line in log.splitlines() if "error" in line.lower()
        ]
        definition = re.search(r"\bstage\s*\(", user.text)
        is_syntax = any("syntax" in each for each in words)
        end = definition.start() if definition and not is_syntax else len(user.text.rstrip())
        line = user.text.count("\n", 0, end) + 1
        errors = [
            f"{user.path}:{line}: {(words or [log.strip()])[0]}",
            "Check its braces, and that it has ivec4 stage(ivec4 code, ivec2 pixel, int frame).",
        ]
    errors = errors[:_LISTED_ERRORS]
    for name, shape in user.table_shapes.items():
        if re.search(rf"[`'\"]{name}\b", log):
            errors.append(f"The table {name} has the shape {shape}: give an int for each axis.")
    if re.search(r"\blayout_(at|size)\b", log) and not stage.context.panel.layout:
        errors.append("layout_at and layout_size exist only if the profile has panel.layout.")
    if "previous_at" in log and not stage.history and stage.sees_pixels:
        errors.append(f"previous_at needs history = true under [{stage.name}].")
    return "\n".join([f"stage {stage.name} does not compile:", *errors])


def _undefining(code: str) -> str:
    return "\n".join(f"#undef {name}" for name in sorted(macro_names(code)))
