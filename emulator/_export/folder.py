"""The exported folder: ROMs, headers, the example design, and vectors for every stage."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from emulator._base.arrays import Array
from emulator._base.errors import warn
from emulator._base.names import CODE_STAGES, Stage
from emulator._base.output import own_folder, writing_set
from emulator._base.picture import Picture
from emulator._base.resources import ASSETS
from emulator._engine.panel import Backend, Panel
from emulator._export.listing import PARAMETERS, listed_files, listing_text, was_edited
from emulator._export.roms import c_header, parameters, roms, verilog_header
from emulator._formats.hexwords import hex_lines
from emulator._tables.output import Output

_EXAMPLE = ("tcon.v", "tcon_tb.v")


def export_folder(
    folder: Path, panel: Panel[Backend], pictures: Iterable[Picture]
) -> tuple[list[str], int]:
    """The files and frames written. Files of an earlier export that no longer apply go."""
    tables, listed = panel.tables, dict[str, str | None]()
    all_roms = roms(tables)
    contents = {f"{rom.name}.hex": rom.hex() for rom in all_roms}
    contents |= {f"{rom.name}.csv": rom.csv().encode() for rom in all_roms}
    stages = [stage for stage in CODE_STAGES if getattr(tables, stage, True)]

    def earlier() -> Iterable[str]:
        listed.update(listed_files(folder))
        return listed

    with own_folder(folder), writing_set(folder / PARAMETERS, earlier, is_named=False) as files:
        files.check(PARAMETERS, "tables.h", *contents, *map(_vector_name, stages))
        values = parameters(tables, _write_vectors(files.scratch, panel, pictures, stages))
        contents["tables.h"] = c_header(tables, values, all_roms).encode()
        for name, content in contents.items():
            files.write(name, content)
        written = files.names()
        listing = listing_text([files.scratch / name for name in written])
        files.write(PARAMETERS, verilog_header(tables, values) + listing)
        for name in sorted(files.obsolete.difference(written)):
            if was_edited(folder / name, listed[name]):
                files.obsolete.remove(name)
                warn(f"{folder / name} no longer applies, but it was edited, so it stays.")
        for name in _EXAMPLE:
            if not os.path.lexists(folder / name):  # The user may have made it their own.
                files.write(name, (ASSETS / "rtl" / name).read_bytes())
        return files.names(), values["FRAMES"]


def _vector_name(stage: Stage) -> str:
    return "stimulus.hex" if stage == "input" else f"expected_{stage}.hex"


def _write_vectors(
    folder: Path, panel: Panel[Backend], pictures: Iterable[Picture], stages: list[Stage]
) -> dict[str, int]:
    tables = panel.tables
    with ExitStack() as stack:
        files = [stack.enter_context((folder / _vector_name(stage)).open("wb")) for stage in stages]
        for frame, picture in enumerate(pictures):
            panel.show_from(picture, frame)
            for stage, file in zip(stages, files, strict=True):
                codes: Array = panel.read(Output(stage), frame)
                file.write(f"// frame {frame}: a line for each pixel, row by row\n".encode())
                file.writelines(hex_lines(row, tables.bits(stage)) for row in codes)
    return {"WIDTH": picture.size[0], "HEIGHT": picture.size[1], "FRAMES": frame + 1}
