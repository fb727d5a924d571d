"""A profile's tables and parameters as $readmemh files, CSV, a C header and a Verilog header."""

import json
import textwrap
from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array
from emulator._base.names import CHANNELS, OPTIONAL_STAGES
from emulator._base.output import csv_text
from emulator._formats.hexwords import hex_lines
from emulator._profile.schema import depths
from emulator._tables.build import Tables
from emulator._tables.rgbw import LINEAR_WHITE


@dataclass(frozen=True, eq=False)
class Rom:
    name: str
    values: Array
    """A line of the files for each row."""
    bits: int
    columns: tuple[str, ...]
    meaning: str

    def hex(self) -> bytes:
        return f"// {self.meaning}\n".encode() + hex_lines(self.values, self.bits)

    def csv(self) -> str:
        return csv_text(self.columns, self.values.tolist())

    def c_array(self) -> str:
        kind = (
            "int32_t"
            if self.name == "matrix"
            else f"uint{max(8, 1 << (self.bits - 1).bit_length())}_t"
        )
        rows, columns = self.values.shape
        items = (
            str(row[0]) if columns == 1 else "{" + ",".join(map(str, row)) + "}"
            for row in self.values.tolist()
        )
        body = textwrap.fill(", ".join(items), 100, initial_indent="    ", subsequent_indent="    ")
        shape = f"[{rows}]" + f"[{columns}]" * (columns > 1)
        declaration = f"static const {kind} panel_{self.name}{shape}"
        return f"/* {self.meaning} */\n{declaration} = {{\n{body}\n}};\n"


def roms(tables: Tables) -> list[Rom]:
    rgb, found = tuple(CHANNELS[:3]), []
    if tables.gamma:
        found.append(
            Rom("gamma", tables.gamma.lut.T, tables.gamma.bits, rgb, "R G B for each input code")
        )
    if tables.matrix:
        meaning = "a line for each output: the factors of R, G and B, and the offset; signed"
        found.append(Rom("matrix", tables.matrix.rows, 32, (*rgb, "offset"), meaning))
    if tables.rgbw and tables.rgbw.to_linear is not None and tables.rgbw.to_code is not None:
        back = "R G B W codes for linear light: 16384 entries each in steps of 1, 16 and 256"
        found += [
            Rom(
                "rgbw_to_linear",
                tables.rgbw.to_linear.T,
                LINEAR_WHITE.bit_length(),
                rgb,
                "linear R G B for each code",
            ),
            Rom("rgbw_to_code", tables.rgbw.to_code.T, tables.rgbw.bits, tuple(CHANNELS), back),
        ]
    if tables.expand:
        found.append(
            Rom(
                "expand",
                tables.expand.lut[:, np.newaxis],
                tables.expand.bits,
                ("value",),
                "the value for each code",
            )
        )
    raised = tables.frc.for_channels(tables.channels())
    masks = sum(
        raised[:, :, channel].astype(np.uint8) << channel for channel in range(raised.shape[2])
    )
    meaning = "[frame][residue][row][column]; bit 0 raises R, bit 1 G, bit 2 B and bit 3 W"
    return [*found, Rom("frc", np.reshape(masks, (-1, 1)), 4, ("raised",), meaning)]


def parameters(tables: Tables, vectors: dict[str, int]) -> dict[str, int]:
    n, m, e, p = depths(tables.profile)
    frames, _, _, rows, columns = tables.frc.raised.shape
    rgbw = tables.rgbw
    return {
        "INPUT_BITS": n,
        "GAMMA_BITS": m,
        "EXPAND_BITS": e,
        "DRIVE_BITS": p,
        **{f"HAS_{name.upper()}": int(name in tables.stages()) for name in OPTIONAL_STAGES},
        "MATRIX_FRACTION_BITS": tables.matrix.fraction_bits if tables.matrix else 0,
        "RGBW_BY_RATIO": int(rgbw is not None and rgbw.method == "luminance-ratio"),
        "RGBW_LINEAR": int(rgbw is not None and rgbw.domain == "linear"),
        "RGBW_WHITE_LIMIT": rgbw.white_limit if rgbw else 0,
        "FRC_FRAMES": frames,
        "FRC_ROWS": rows,
        "FRC_COLUMNS": columns,
        **vectors,
    }


def c_header(tables: Tables, values: dict[str, int], all_roms: list[Rom]) -> str:
    defines = "".join(f"#define PANEL_{name} {value}\n" for name, value in values.items())
    parts = [
        _banner(tables),
        "#ifndef PANEL_TABLES_H\n#define PANEL_TABLES_H\n",
        "#include <stdint.h>\n",
        defines,
    ]
    return "\n".join([*parts, *(rom.c_array() for rom in all_roms), "#endif\n"])


def verilog_header(tables: Tables, values: dict[str, int]) -> str:
    return _banner(tables) + "".join(
        f"localparam integer {name} = {value};\n" for name, value in values.items()
    )


def _banner(tables: Tables) -> str:
    """As a JSON string, a name is one line of ASCII that cannot end or continue its comment."""
    return f"// Exported by panelemu from the profile {json.dumps(tables.profile.name)}.\n"
