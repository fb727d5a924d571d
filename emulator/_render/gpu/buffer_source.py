"""The generated GLSL through which a stage reads buffers, and the uniforms that go with it."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from emulator._base.picture import Size
from emulator._render.gpu.glsl import literal
from emulator._render.passes import cells_sampler
from emulator._stages.pipeline import Pipeline
from emulator._stages.stage import Stage


def cell_readers(index: int, stage: Stage, step: int) -> dict[str, str]:
    """Return the functions through which a built-in shader reads cells, with their definitions."""
    names = ["partial"] if step else [f"read{place}" for place in range(len(stage.reads))]
    return {name: _reader(f"Stage{index}{name}", cells_sampler(index, name)) for name in names}


def shader_names(pipeline: Pipeline, stage: Stage) -> list[str]:
    """List the names that buffers and feedback add to a user's shader."""
    names = [f"{name}_{ending}" for name in stage.reads for ending in ("at", "size")]
    return [*names, "first_frame"] if pipeline.has_feedback else names


def buffer_declarations(
    index: int, pipeline: Pipeline, stage: Stage, own_names: Collection[str]
) -> str:
    """Declare `shader_names` for a user's shader. It may have a `first_frame` of its own."""
    lines = []
    for place, name in enumerate(stage.reads):
        lines.append(_reader(f"User{index}{name}_at", cells_sampler(index, f"read{place}")))
        size = f"ivec2 User{index}{name}_size"
        if pipeline.writers[name].has_pixel_cells:
            lines.append(f"uniform {size};")
        else:
            lines.append(f"const {size} = {literal(pipeline.buffer_size(name, (1, 1)))};")
    if pipeline.has_feedback and "first_frame" not in own_names:
        lines.append(f"uniform bool User{index}first_frame;")
    return "".join(f"{line}\n" for line in lines)


def buffer_inputs(pipeline: Pipeline, source: Size, is_first_frame: bool) -> dict[str, Any]:
    """Return the values of the uniforms that `buffer_declarations` makes, for all the stages."""
    inputs: dict[str, Any] = {}
    for index, stage in enumerate(pipeline.stages if pipeline.writers else ()):
        inputs[f"User{index}first_frame"] = inputs[f"Stage{index}first_frame"] = is_first_frame
        for name in stage.reads:
            inputs[f"User{index}{name}_size"] = pipeline.buffer_size(name, source)
    return inputs


def hints(log: str, pipeline: Pipeline, stage: Stage) -> Iterator[str]:
    """Say which key would provide a name that the compiler's log complains of."""
    for name in pipeline.writers:
        if name not in stage.reads and re.search(rf"\b{name}_(at|size)\b", log):
            yield f'To read the buffer {name}, add "{name}" to reads under [{stage.name}].'
    # A name is misspelt, or a buffer is indexed like an array, or a reader gets wrong arguments.
    named = set(re.findall(r"\b(?:(?:User|Stage)\d+)?([a-z]\w*?)_(?:at|size)\b", log))
    misspelt = named - {"input", "previous", "picture", "layout", *pipeline.writers}
    misused = any(
        re.search(rf"[`'\"](?:User\d+)?{name}(?:_at\b|['\"])", log) for name in stage.reads
    )
    if stage.reads and (misspelt or misused):
        readers = ", ".join(f"{name}_at(ivec2 cell)" for name in stage.reads)
        yield f"The stage reads its buffers with {readers}."
    if re.search(r"\bfirst_frame\b", log) and not pipeline.has_feedback:
        yield "first_frame exists only if some stage reads a buffer of the previous frame."
    if re.search(r"(input|previous)_at\b", log) and not stage.sees_pixels:
        yield (
            "A buffer of a fixed size has no pixel to read. Measure the picture with a "
            '`statistics` stage or a "picture" buffer, and read that.'
        )


def _reader(function: str, sampler: str) -> str:
    place = f"clamp(Cell, ivec2(0), textureSize({sampler}0, 0) - 1)"
    return (
        f"uniform usampler2D {sampler}0;\n"
        f"ivec4 {function}(ivec2 Cell) {{ return ivec4(texelFetch({sampler}0, {place}, 0)); }}"
    )
