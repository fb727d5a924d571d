"""A profile's tables and parameters as $readmemh files, CSV, a C header and a Verilog header."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from emulator._base.errors import InputError
from emulator._export import tcon
from emulator._files.writing import csv_text
from emulator._formats.roms.hexwords import hex_lines
from emulator._profile.compiled import CompiledProfile
from emulator._stages.buffers import CELL_BITS, CELL_VALUES
from emulator._stages.stage import Rom, Stage

Parameters = dict[str, int | float]


def roms(compiled: CompiledProfile) -> list[Rom]:
    """Return the ROMs of all stages, each with its stage's name in front of its own."""
    found = [
        replace(rom, name=f"{stage.name}_{rom.name}" if rom.name else stage.name)
        for stage in compiled.pipeline.stages
        for rom in stage.roms()
    ]
    return found + tcon.missing_roms(compiled) if tcon.covers(compiled) else found


def parameters(compiled: CompiledProfile) -> Parameters:
    pairs: list[tuple[str, int | float]] = [("INPUT_BITS", compiled.input_bits)]
    for stage in compiled.pipeline.stages:
        of_stage = _result_parameters(stage, compiled) | stage.parameters()
        pairs += [(f"{stage.name.upper()}_{key}", value) for key, value in of_stage.items()]
    if tcon.covers(compiled):
        return tcon.classic_parameters(compiled, dict(pairs))
    pairs += [
        ("DRIVE_BITS", compiled.format().bits),
        ("DRIVE_CHANNELS", compiled.format().channels),
    ]
    check_distinct(name for name, _ in pairs)
    return dict(pairs)


def _result_parameters(stage: Stage, compiled: CompiledProfile) -> Parameters:
    """Describe what a stage writes. A buffer's size follows with the size of the vectors."""
    if stage.buffer is None:
        return {"BITS": stage.output.bits}
    values: Parameters = {"BITS": CELL_BITS}
    for name, initial in zip(CELL_VALUES.upper(), stage.buffer.initial, strict=True):
        values[f"INITIAL_{name}"] = initial
    if stage.name == compiled.profile.panel.backlight:
        values["BACKLIGHT_BITS"] = compiled.profile.panel.backlight_bits
    return values


def check_distinct(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"two things would be exported as {name}. Rename a stage or a table.")


def rom_files(rom: Rom) -> dict[str, bytes]:
    rows = zip(*rom.values.T.tolist(), strict=True)  # A list for each of millions would be slow.
    return {
        f"{rom.name}.hex": f"// {rom.meaning}\n".encode() + hex_lines(rom.values, rom.bits),
        f"{rom.name}.csv": csv_text(rom.columns, rows).encode(),
    }


def c_header(compiled: CompiledProfile, values: Parameters, all_roms: list[Rom]) -> str:
    defines = "".join(
        f"#define PANEL_{name} {f'({value})' if value < 0 else value}\n"
        for name, value in values.items()
    )
    parts = [
        _banner(compiled),
        "#ifndef PANEL_TABLES_H\n#define PANEL_TABLES_H\n",
        "#include <stdint.h>\n",
        defines,
    ]
    return "\n".join([*parts, *map(_c_array, all_roms), "#endif\n"])


def verilog_header(compiled: CompiledProfile, values: Parameters) -> str:
    return _banner(compiled) + "".join(
        f"localparam {'real' if isinstance(value, float) else 'integer'} {name} = {value};\n"
        for name, value in values.items()
    )


def _c_array(rom: Rom) -> str:
    kind = "int32_t" if rom.is_signed else f"uint{max(8, 1 << (rom.bits - 1).bit_length())}_t"
    rows, columns = rom.values.shape
    if columns == 1:
        shape, items = f"[{rows}]", list(map(str, rom.values[:, 0].tolist()))
    else:
        shape = f"[{rows}][{columns}]"
        items = ["{" + ",".join(map(str, row)) + "}" for row in rom.values.tolist()]
    in_line = 96 // (max(map(len, items)) + 2)
    lines = (", ".join(items[start : start + in_line]) for start in range(0, rows, in_line))
    body = ",\n".join(f"    {line}" for line in lines)
    return f"/* {rom.meaning} */\nstatic const {kind} panel_{rom.name}{shape} = {{\n{body}\n}};\n"


def _banner(compiled: CompiledProfile) -> str:
    """Return the first line of a header.

    The name is written as a JSON string, so it is one line of ASCII that cannot escape the comment.
    """
    return f"// Exported by panelemu from the profile {json.dumps(compiled.profile.name)}.\n"
