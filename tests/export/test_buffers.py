"""Exporting pipelines with buffers and feedback."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from emulator import read_capture
from tests.support.counting import S, counting_profile, totals
from tests.support.data import noise, write

BENCH = """
module bench;
  `include "params.vh"
  reg [7:0] pixels [0:FRAMES * HEIGHT * WIDTH * 3 - 1];
  reg [LEVEL_BACKLIGHT_BITS - 1:0] table_ [0:255];
  reg signed [LEVEL_BITS - 1:0] level = LEVEL_INITIAL_X;
  integer frame, i, largest, wanted, dump;
  initial begin
    $readmemh("stimulus.hex", pixels);
    $readmemh("level_levels.hex", table_);
    dump = $fopen("dump.txt");
    for (frame = 0; frame < FRAMES; frame = frame + 1) begin
      largest = 0;
      for (i = frame * HEIGHT * WIDTH * 3; i < (frame + 1) * HEIGHT * WIDTH * 3; i = i + 1)
        if (pixels[i] > largest) largest = pixels[i];
      wanted = table_[largest];
      if (frame == 0) level = wanted;
      else if (wanted > level) level = level + ((wanted - level) * LEVEL_RISE + 65535) / 65536;
      else level = level - ((level - wanted) * LEVEL_FALL + 65535) / 65536;
      repeat (LEVEL_COLUMNS * LEVEL_ROWS) $fdisplay(dump, "%d 0 0 0", level);
    end
  end
endmodule
"""


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
def test_the_vectors_of_a_users_buffer(cli, allow_python, backend):
    counting_profile()
    np.save("in.npy", still := noise(3, 5, 3))
    done = cli(
        f"export in.npy -p counting.toml --set total.initial=[0,-7] -o rtl --backend {backend}"
    )
    assert f"cover the {S} frames" in done.err and "does not cover this profile" in done.out
    cells = read_capture("rtl/expected_total.hex", size=(2, 1), dump_type="i32")
    assert np.array_equal(cells, totals([still] * S))
    header = Path("rtl/params.vh").read_text()
    for line in ("BITS = 32", "COLUMNS = 2", "ROWS = 1", "INITIAL_X = 0", "INITIAL_Y = -7"):
        assert f" TOTAL_{line};" in header
    assert not Path("rtl/tcon.v").exists()


@pytest.mark.linux
def test_every_built_in_stage_has_vectors_and_tables(cli):
    stages = '["zones", "bins", "levels", "guess", "boost"]'
    text = f'extends = "mini-led"\npipeline = {stages}\nzones.size = [3, 2]\nlevels.fall = 0.5\n'
    write("all.toml", text + 'bins.type = "histogram"\nguess.type = "estimate"')
    np.save("in.npy", noise(4, 6, 9, 3) >> np.arange(4, dtype="u1").reshape(4, 1, 1, 1))
    cli("export in.npy -p all.toml --frames 4 --backend cpu -o rtl")
    for stage in ("zones", "bins", "levels", "guess", "boost", "drive"):
        cli(f"record in.npy -p all.toml --stage {stage} --backend cpu -o a.npy")
        cli(f"compare a.npy rtl/expected_{stage}.hex")
    values = (
        "PANEL_GUESS_COLUMNS, PANEL_BINS_COLUMNS, panel_levels_levels[255], panel_boost_to_log[0]"
    )
    main = f'int main(void) {{ printf("%d %d %d %d", {values}); }}'
    write("main.c", f'#include <stdio.h>\n#include "rtl/tables.h"\n{main}')
    subprocess.run(["gcc", "-std=c99", "-Wall", "-Werror", "-pedantic", "main.c"], check=True)
    assert subprocess.check_output("./a.out", text=True) == "9 32 4095 -1"


@pytest.mark.linux
def test_dimming_can_be_built_in_verilog_from_the_export_alone(cli):
    np.save(
        "in.npy", noise(8, 3, 4, 3) >> np.array([1, 0, 0, 3, 3, 1, 0, 2], "u1").reshape(8, 1, 1, 1)
    )
    line = "in.npy -p laptop-cabc --set level.method=max --frames 8 --backend cpu"
    cli(f"export {line} -o rtl")
    write("rtl/bench.v", BENCH)
    for command in (["iverilog", "-o", "bench.vvp", "bench.v"], ["vvp", "bench.vvp"]):
        subprocess.run(command, cwd="rtl", check=True, capture_output=True)
    cli(f"record {line} --stage level -o a.npy")
    assert len(np.unique(np.load("a.npy"))) > 6
    cli("compare a.npy rtl/dump.txt")
