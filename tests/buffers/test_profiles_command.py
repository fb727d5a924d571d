"""`panelemu profiles NAME` describes buffers, feedback and the backlight."""

import re
from pathlib import Path

import pytest

from tests.support.buffers import shader
from tests.support.data import write


def comments(cli, line):
    lines = [each for each in cli(f"profiles {line}").out.splitlines() if each.startswith("#")]
    return re.sub(r"[#\s]+", " ", " ".join(lines))


def test_feedback_and_a_backlight(cli):
    shader("own", "return own_at(cell) + zones_at(cell) + spare_at(cell);")
    memory = 'reads = "zones,own,spare", initial = [7], settle = 9'
    own = f'{{ glsl = "own.glsl", buffer = [3, 2], {memory} }}'
    spare = '{ python = "s.py", buffer = "picture" }'
    write("s.py", "buffers = None")
    stages = f'zones = {{ type = "statistics" }}\nown = {own}\nspare = {spare}'
    order = 'pipeline = ["zones", "own", "spare", "expand", "frc"]'
    write("p.toml", f'extends = "hi-frc"\n{order}\n{stages}\npanel.backlight = "own"')
    said = comments(cli, "p.toml")
    assert "zones 1x1 - own own 3x2 [7, 0, 0, 0] own (previous frame), the backlight" in said
    assert "spare one for each pixel [0, 0, 0, 0] own (previous frame)" in said
    assert "own needs 9 frames. In whole cycles of 8, that makes S = 16." in said
    assert "frames 16 to 31" in said and "3x2 zones" in said and "begins with 4095" in said
    assert "[[0.6546, 1.1], [0.2774, 2.16], [0.0727, 4.99]]" in said


def test_what_is_absent_is_said_only_where_there_are_buffers(cli):
    said = comments(cli, "mini-led --set pipeline=zones --set panel.backlight=none")
    assert "zones 32x18 - nothing" in said and "no feedback" in said and "always fully on" in said
    assert "backlight" not in comments(cli, "tn")


@pytest.mark.parametrize("name", ["local-dimming", "sigma-delta"])
def test_the_output_is_a_profile_that_prints_the_same(cli, name):
    cli(f"example {name} -o .")
    Path("again.toml").write_text(text := cli(f"profiles {name}.toml").out)
    assert cli("profiles again.toml").out == text
