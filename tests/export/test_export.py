import subprocess
from pathlib import Path

import numpy as np
import pytest

from emulator._profile.compiled import load_compiled
from emulator._verify.stimulus import edge_picture
from tests.support.data import noise, stage_of, write

DEEP = "--set input.bits=12 --set gamma.bits=14 --set expand.bits=16 --set panel.bits=12"
DEEP += " --set rgbw.domain=linear"


def simulate():
    subprocess.run(["iverilog", "-o", "tcon.vvp", "tcon_tb.v", "tcon.v"], cwd="rtl", check=True)
    return subprocess.run(["vvp", "tcon.vvp"], cwd="rtl", capture_output=True, text=True)


@pytest.mark.parametrize(
    "profile",
    [
        "ideal",
        "hi-frc",
        "frc-shift",
        "srgb-mode-asic",
        "rgbw-average",
        "full",
        f"full {DEEP} --set panel.w_gain=0.7",
    ],
)
@pytest.mark.linux
def test_verilog_numpy_and_the_shaders_agree(cli, profile):
    np.save(
        "in.npy", noise(9, 10, 21, 3, top=4095) if "bits" in profile else edge_picture(8).pixels
    )
    frames = 9 if "bits" in profile or profile == "hi-frc" else 2
    cli(f"export in.npy -o rtl -p {profile} --frames {frames} --backend cpu")
    assert "PASS" in simulate().stdout
    cli(f"record in.npy -o gpu.npy -p {profile} --frames {frames} --stage drive --backend gpu")
    cli("compare gpu.npy rtl/dump.hex")


@pytest.mark.linux
def test_the_test_bench_fails_on_a_wrong_rom(cli):
    cli("export -o rtl --frames 1")
    write("rtl/expand.hex", Path("rtl/expand.hex").read_text().replace("1f8", "1f0"))
    result = simulate()
    assert result.returncode != 0 and "FAIL" in result.stdout


@pytest.mark.linux
def test_vectors_tables_and_the_c_header(cli):
    np.save("in.npy", noise(3, 5, 3))
    # The table of blue noise has four million entries, and gcc would take seconds over them.
    profile = write('a *\\ "b"\n#error.toml', 'extends = "full"\n[frc]\npattern = "bayer"')
    cli("export in.npy -o rtl --frames 2 -p", profile)
    for stage in ("input", "gamma", "matrix", "rgbw", "expand", "drive"):
        cli(f"record in.npy -o a.npy --frames 2 --stage {stage} -p", profile)
        cli(
            "compare a.npy", "rtl/stimulus.hex" if stage == "input" else f"rtl/expected_{stage}.hex"
        )
    compiled = load_compiled(profile)
    for name in ("gamma.hex", "gamma.csv"):
        assert np.array_equal(
            stage_of(load_compiled("full", {"gamma.file": f"rtl/{name}"}), "gamma").lut,
            stage_of(compiled, "gamma").lut,
        )
    write(
        "main.c",
        '#include <stdio.h>\n#include "rtl/tables.h"\nint main(void) { printf("%d %d %d %d %d", '
        "panel_gamma[128][2], panel_matrix[1][3], panel_expand[1023], "
        "panel_frc[31 * PANEL_FRC_ROWS * PANEL_FRC_COLUMNS], PANEL_DRIVE_BITS); }",
    )
    subprocess.run(["gcc", "-std=c99", "-Wall", "-Werror", "-pedantic", "main.c"], check=True)
    raised = 15 * stage_of(compiled, "frc").raised[0, 31, 0, 0, 0]
    assert (
        subprocess.check_output("./a.out", text=True)
        == f"{stage_of(compiled, 'gamma').lut[2, 128]} -245611 2016 {raised} 6"
    )


def test_exporting_again_drops_stale_tables_and_spares_the_users_files(cli):
    cli("export -o rtl -p srgb-mode")
    write("rtl/tcon.v", "mine"), write("rtl/notes.txt", "mine")
    cli("export -o rtl -p frc")
    assert not Path("rtl/gamma.hex").exists()
    assert Path("rtl/tcon.v").read_text() == Path("rtl/notes.txt").read_text() == "mine"
