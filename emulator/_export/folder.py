"""The exported folder: ROMs, headers, the example design, and vectors for every stage."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from emulator._base.errors import warn
from emulator._base.picture import Picture
from emulator._base.resources import ASSETS
from emulator._export import tcon
from emulator._export.listing import PARAMETERS, listed_files, listing_text, was_edited
from emulator._export.roms import (
    c_header,
    check_distinct,
    parameters,
    rom_files,
    roms,
    verilog_header,
)
from emulator._files.sets import own_folder, writing_set
from emulator._formats.roms.hexwords import hex_lines
from emulator._profile.compiled import CompiledProfile
from emulator._render.request import Output
from emulator._render.timeline import Backend, Panel


def export_folder(
    folder: Path, panel: Panel[Backend], pictures: Iterable[Picture]
) -> tuple[list[str], int]:
    """Write the export, and return the names of its files and the number of frames.

    Files of an earlier export that no longer apply are removed, unless they have been edited.
    """
    compiled, listed = panel.compiled, dict[str, str | None]()
    all_roms, own_values, stages = roms(compiled), parameters(compiled), _vector_stages(compiled)
    check_distinct([*(f"{rom.name}.hex" for rom in all_roms), *map(_vector_name, stages)])
    contents = {name: content for rom in all_roms for name, content in rom_files(rom).items()}

    def earlier() -> Iterable[str]:
        listed.update(listed_files(folder))
        return listed

    with own_folder(folder), writing_set(folder / PARAMETERS, earlier, is_named=False) as files:
        files.check(PARAMETERS, "tables.h", *contents, *map(_vector_name, stages))
        sizes = _write_vectors(files.scratch, panel, pictures, stages)
        check_distinct([*own_values, *sizes])
        values = own_values | sizes
        contents["tables.h"] = c_header(compiled, values, all_roms).encode()
        for name, content in contents.items():
            files.write(name, content)
        written = files.names()
        listing = listing_text([files.scratch / name for name in written])
        files.write(PARAMETERS, verilog_header(compiled, values) + listing)
        for name in sorted(files.obsolete.difference(written)):
            if was_edited(folder / name, listed[name]):
                files.obsolete.remove(name)
                warn(f"{folder / name} no longer applies, but it was edited, so it stays.")
        for name in tcon.FILES if tcon.covers(compiled) else ():
            if not os.path.lexists(folder / name):  # The user may have made it their own.
                files.write(name, (ASSETS / "rtl" / name).read_bytes())
        return files.names(), int(values["FRAMES"])


def _vector_stages(compiled: CompiledProfile) -> list[str]:
    """List the stages that get a file of vectors. A dither at the end has only that of `drive`."""
    stages = compiled.pipeline.stages
    named = stages[:-1] if stages and stages[-1].section.DITHERS else stages
    return ["input", *(stage.name for stage in named), "drive"]


def _vector_name(stage: str) -> str:
    return "stimulus.hex" if stage == "input" else f"expected_{stage}.hex"


def _write_vectors(
    folder: Path, panel: Panel[Backend], pictures: Iterable[Picture], stages: list[str]
) -> dict[str, int]:
    """Write each stage's result for one frame of each picture, in order from frame 0.

    Return the parameters that give the size of the vectors.
    """
    compiled = panel.compiled
    with ExitStack() as stack:
        files = [stack.enter_context((folder / _vector_name(stage)).open("wb")) for stage in stages]
        for frame, picture in enumerate(pictures):
            panel.show_from(picture, frame)
            for stage, file in zip(stages, files, strict=True):
                output, unit = (
                    Output(stage),
                    "cell" if stage in compiled.pipeline.writers else "pixel",
                )
                values, bits = panel.read(output, frame), output.bits(compiled)
                assert bits is not None
                file.write(f"// frame {frame}: a line for each {unit}, row by row\n".encode())
                file.writelines(hex_lines(row, bits) for row in values)
    sizes = {"WIDTH": picture.size[0], "HEIGHT": picture.size[1], "FRAMES": frame + 1}
    for name in compiled.pipeline.writers:
        columns, rows = compiled.pipeline.buffer_size(name, picture.size)
        sizes |= {f"{name.upper()}_COLUMNS": columns, f"{name.upper()}_ROWS": rows}
    return sizes
