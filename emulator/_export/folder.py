"""The exported folder: ROMs, headers, the example design, and vectors for every stage."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from emulator._base.arrays import Array
from emulator._base.names import CODE_STAGES, Stage
from emulator._base.output import own_folder, writing_set
from emulator._base.picture import Picture
from emulator._base.resources import ASSETS
from emulator._engine.panel import Backend, Panel
from emulator._export.roms import ROM_NAMES, c_header, parameters, roms, verilog_header
from emulator._formats.hexwords import hex_lines
from emulator._tables.output import Output

_EXAMPLE = ("tcon.v", "tcon_tb.v")


def export_folder(
    folder: Path, panel: Panel[Backend], pictures: Iterable[Picture]
) -> tuple[list[str], int]:
    """The files and frames written. Files of an earlier export that no longer apply go."""
    tables = panel.tables
    earlier = [f"{name}.{kind}" for name in ROM_NAMES for kind in ("hex", "csv")]
    earlier += [_vector_name(stage) for stage in CODE_STAGES]
    lead = folder / "params.vh"
    with own_folder(folder), writing_set(lead, earlier if lead.exists() else ()) as scratch:
        values, all_roms = (
            parameters(tables, _write_vectors(scratch, panel, pictures)),
            roms(tables),
        )
        for rom in all_roms:
            (scratch / f"{rom.name}.hex").write_bytes(rom.hex())
            (scratch / f"{rom.name}.csv").write_bytes(rom.csv().encode())
        (scratch / "tables.h").write_bytes(c_header(tables, values, all_roms).encode())
        (scratch / lead.name).write_bytes(verilog_header(tables, values).encode())
        for name in _EXAMPLE:
            if not (folder / name).exists():  # The user may have made it their own.
                (scratch / name).write_bytes((ASSETS / "rtl" / name).read_bytes())
        return sorted(file.name for file in scratch.iterdir()), values["FRAMES"]


def _vector_name(stage: Stage) -> str:
    return "stimulus.hex" if stage == "input" else f"expected_{stage}.hex"


def _write_vectors(
    folder: Path, panel: Panel[Backend], pictures: Iterable[Picture]
) -> dict[str, int]:
    tables = panel.tables
    stages = [stage for stage in CODE_STAGES if getattr(tables, stage, True)]
    with ExitStack() as stack:
        files = [stack.enter_context((folder / _vector_name(stage)).open("wb")) for stage in stages]
        for frame, picture in enumerate(pictures):
            panel.show_from(picture, frame)
            for stage, file in zip(stages, files, strict=True):
                codes: Array = panel.read(Output(stage), frame)
                file.write(f"// frame {frame}: a line for each pixel, row by row\n".encode())
                file.writelines(hex_lines(row, tables.bits(stage)) for row in codes)
    return {"WIDTH": picture.size[0], "HEIGHT": picture.size[1], "FRAMES": frame + 1}
