"""A user's stage: what it is given, how its faults are told, and that `verify` finds them."""

import json
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, EmulatorWarning, InputError, load_profile
from emulator._render.gpu.stage_source import _LOG_LINE
from emulator.testing import assert_parity
from tests.support.data import example, flat, noise, snapshot, write

SIGNATURE = "ivec4 stage(ivec4 code, ivec2 pixel, int frame)"
FLAT = "pattern:flat:100 --size 6x4"
IMAGE = noise(7, 10, 3)


def own(glsl=None, python=None, keys="", top="", name="own"):
    """A profile with one stage. `glsl` and `python` are expressions, or whole files."""
    text = f'extends = "ideal"\npipeline = ["{name}"]\n{top}\n[{name}]\n{keys}\n'
    if glsl:
        write(f"{name}.glsl", glsl if "\n" in glsl else f"{SIGNATURE} {{\n    return {glsl};\n}}\n")
        text += f'glsl = "{name}.glsl"\n'
    if python:
        head = "import numpy as np\ndef stage(codes, context):\n"
        head += "    y, x = np.indices((*codes.shape[:2], 1))[:2]\n    return "
        write(f"{name}.py", python if "\n" in python else head + python)
        text += f'python = "{name}.py"\n'
    return write("p.toml", text)


def drive(profile, backend="gpu", image=IMAGE, frame=0, **overrides):
    with Emulator(load_profile(profile, overrides, allow_python=True), backend) as panel:
        return panel.render(image, frame, "drive")


@pytest.mark.parametrize("name", ["sharpen", "demura", "lfsr"])
def test_the_examples_verify(cli, name):
    assert f"--profile {name}/{name}.toml" in cli(f"example {name}").out
    assert "codes exact" in cli(f"verify -p {name}/{name}.toml --allow-python --frames 2").out


def test_examples_are_listed_and_never_written_over(cli):
    assert len(cli("example").out.splitlines()) == 10
    write("mine/sharpen.py", "mine")
    before = snapshot()
    assert "mine/sharpen.py" in cli("example sharpen -o mine", status=2).err
    assert snapshot() == before


def test_the_lfsr_example_is_unbiased_and_changes_with_the_frame():
    frames = [drive(example("lfsr"), image=flat(131, 64, 64), frame=n) for n in range(16)]
    assert np.mean(frames) == pytest.approx(131 / 4, abs=0.005)
    assert np.ptp(frames, axis=0).mean() > 0.95


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
def test_the_error_diffusion_example_equals_the_serial_algorithm(backend):
    codes = IMAGE.astype(int)
    carried, wanted = np.zeros((8, 12, 3), int), np.zeros_like(codes)
    for y, x in np.ndindex(7, 10):
        value = codes[y, x] + ((carried[y, x + 1] + 8) >> 4)
        wanted[y, x] = np.floor(value * 63 / 255 + 0.5).clip(0, 63)
        carried[y : y + 2, x : x + 3] += np.multiply.outer(
            [[0, 0, 7], [3, 5, 1]], value - np.floor(wanted[y, x] * 255 / 63 + 0.5).astype(int)
        )
    assert np.array_equal(drive(example("error-diffusion"), backend), wanted)


@pytest.mark.linux
def test_the_c_example(cli, allow_python):
    cli("example c-model")
    line = "record pattern:flat:204,102,153 --size 4x4 --stage limiter -o a.npy"
    line += " -p c-model/c-model.toml"
    assert "build limiter.so first" in cli(line, status=2).err
    command = Path("c-model/limiter.c").read_text().splitlines()[2].split()[1:8]
    subprocess.run([*command, "-Wall", "-Werror"], cwd="c-model", check=True)
    cli(line)
    assert np.load("a.npy")[0, 0, 0].tolist() == [136, 68, 102]


def test_what_a_shader_sees():
    np.save("cube.npy", cube := noise(2, 3, 4, top=99).astype(int) - 50)
    write("row.csv", "5,6,7")
    keys = 'period = 3\nparams = { half = 0.5, low = -2147483648 }\ntables.cube = "cube.npy"\n'
    body = (
        "ivec4(picture_size.x + picture_size.y * frame + code.w, 50 + cube(pixel.y, -1, pixel.x),"
    )
    body += " row(pixel.x - 1) + int(half * 4.0) + INPUT_BITS + OUTPUT_BITS + (low >> 31), 999)"
    result = drive(own(body, keys=keys + 'tables.row = "row.csv"'), frame=5)
    y, x = np.indices((7, 10))
    wanted = [24 + 0 * x, 50 + cube[y.clip(0, 1), 0, x.clip(0, 3)], 22 + (x - 1).clip(0, 2)]
    assert np.array_equal(result, np.dstack(wanted))


def test_reads_are_clamped_to_the_radius_and_results_to_the_depth():
    profile = own("3 * input_at(pixel + ivec2(9, -9)) - 200", keys="radius = 2")
    moved = np.pad(IMAGE, ((2, 0), (0, 2), (0, 0)), "edge")[:7, 2:].astype(int)
    assert np.array_equal(drive(profile), (3 * moved - 200).clip(0, 255))
    assert np.array_equal(drive(own("input_at(pixel + 1)")), IMAGE)


def test_names_never_clash_between_stages_or_with_ours():
    text = f"""#version 330 core
    // Any text, such as {{ é, may stand in a comment.
    #define GROUP(v, c) v.c
    #define CHANNELS 1
    struct Pixel {{ int b, luminance; }};
    const int PIXELS = 1, origin[2] = int[2](0, PIXELS);
    int luminance(Pixel wrapped) {{ return wrapped.b + wrapped.luminance * 0; }}
    int main(int level) {{ return level + gain * b * origin[CHANNELS] + step + clamp(0); }}
    {SIGNATURE} {{
        int source = luminance(Pixel(code.b, 7));
        return ivec4(main(GROUP(code, r)), code.g, source, 0);
    }}
    """
    write("a.glsl", text.replace("\n", "\r\n"), "utf-16"), write("one.csv", "1")
    profile = 'extends = "ideal"\npipeline = ["a", "b"]\n'
    for name, gain in (("a", 1), ("b", 10)):
        profile += f'[{name}]\nglsl = "a.glsl"\ntables.clamp = "one.csv"\n'
        profile += f"params = {{ gain = {gain}, b = 2, step = 0 }}\n"
    with Emulator(write("p.toml", profile)) as panel:
        assert panel.render(flat(100), view="signal")[0, 0].tolist() == [124, 100, 100]


def test_params_and_tables_are_inherited_by_name(cli):
    own("ivec4(a, int(b / 4 * 8), t(0), 0)", keys='params = { a = 1, b = 0.5 }\ntables.t = "t.csv"')
    write("t.csv", "7"), write("sub/new/t.csv", "9")
    write("sub/c.toml", 'extends = "../p.toml"\n[own]\nparams.a = 3\ntables = { t = "new\\t.csv" }')
    assert drive("sub/c.toml")[0, 0].tolist() == [3, 1, 9]
    line = f"record {FLAT} -p sub/c.toml --stage own -o a.npy"
    cli(f"{line} --set own.params.b=2 --set own.tables.t=t.csv")
    assert np.load("a.npy")[0, 0, 0].tolist() == [3, 4, 7]
    assert "given gian, which its code never" in cli(f"{line} --set own.params.gian=2").err


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
def test_a_stage_that_makes_w_shows_it_with_its_triad(backend):
    glsl = "ivec4(code.rgb / 2, code.g / 4)"
    own(glsl, "np.dstack([codes // 2, codes[..., 1] // 4])", "channels = 4", "panel.gamma = 1")
    profile = load_profile("p.toml", {"panel.contrast": 1e9}, allow_python=True)
    with Emulator(profile, backend, host={"gamma": 1}) as panel:
        assert panel.render(flat(160, 2, 5), stage="drive").shape == (2, 5, 4)
        for view, grey in (("signal", 120), ("light", 60)):
            assert np.array_equal(panel.render(flat(160, 2, 5), view=view), flat(grey, 2, 5))


@pytest.mark.parametrize(
    ("glsl", "words"),
    [
        ("cod", "own.glsl:2: `cod' undeclared"),
        (f"/* one\ntwo */\n{SIGNATURE} {{\n  int a = 1\n  return code;\n}}", "own.glsl:5: syntax"),
        (f"{SIGNATURE} {{\n  return code;\n", "own.glsl:2: syntax"),
        ("previous_at(pixel)", "previous_at needs history = true under [own]"),
        ("code.rgb", "own.glsl:2:"),
        ("\nivec4 stage(ivec4 code) {\n  return code;\n}", "own.glsl:2: no matching function"),
        ("\nvoid main() {}", "own.glsl:1: it must define ivec4 stage("),
        (f"int f();\n{SIGNATURE} {{ return code + f(); }}", "unresolved reference to function `f'"),
        ("\nuniform int gain;", "own.glsl:2: a stage has no uniforms"),
        ("ivec4(gl_FragCoord)", "own.glsl:2: use the argument `pixel`"),
        ("code × 2", "own.glsl:2: '×' is not ASCII"),
        ("code * PIXELS", "`PIXELS' undeclared"),
        (f'#include "common.glsl"\n{SIGNATURE} {{ return code; }}', "own.glsl:1: a stage is one"),
    ],
    ids=range(13),
)
def test_a_compile_error_names_the_users_line(cli, glsl, words):
    assert words in cli(f"record {FLAT} -o a.npy -p", own(glsl), status=2).err


@pytest.mark.parametrize(
    "line", ["1:12(5): error: oops", "1(12) : error oops", "ERROR: 0:12: oops", "1:12(1): oops"]
)
def test_each_vendors_log_gives_the_line(line):
    assert _LOG_LINE.match(line).groups() == ("12", "oops")


@pytest.mark.parametrize("backend", ["gpu", "cpu"])
@pytest.mark.parametrize(
    ("python", "words"),
    [
        ("context.params['gain']", "own.py:4: stage own failed on a 6x4 picture: KeyError: 'gain'"),
        ("np.pad(codes, 'x')", "own.py:4: stage own failed"),
        ("codes[1:]", "own.py:4: stage own returned the shape (3, 6, 3), not (4, 6, 3)"),
        ("codes / 3", "own.py:4: stage own returned float64 values that are not whole"),
        ("None", "own.py:4: stage own returned None"),
        ("exit(0)", "own.py:4: stage own failed on a 6x4 picture: SystemExit"),
        (
            "\n\ndef stage(codes, context)\n",
            "own.py:3: stage own failed as it was imported: Syntax",
        ),
        ("\nimport nothing_of_the_kind", "own.py:2: stage own failed as it was imported"),
        ("\ndef stage(codes):\n    return codes", "own.py:2: stage own failed"),
        ("\nx = 1", "own.py defines no function stage"),
    ],
    ids=range(10),
)
def test_a_twins_fault_names_the_users_line(cli, allow_python, backend, python, words):
    line = f"record {FLAT} -o a.npy --backend {backend} -p"
    assert words in cli(line, own(python=python), status=2).err
    assert not Path("a.npy").exists()


def test_a_twin_may_change_its_input_and_import_its_neighbours():
    write("own_helper.py", "STEP = 9")
    text = "from own_helper import STEP\ndef stage(codes, context):\n"
    text += (
        "    codes += STEP + context.previous\n    context.previous[:] = 0\n    return codes / 1"
    )
    profile = load_profile(own(python=text, keys="history = true"), allow_python=True)
    for backend in ("gpu", "cpu"):
        frames = Emulator(profile, backend).play([flat(1), flat(20), flat(50)], "drive")
        assert [frame[0, 0, 0] for frame in frames] == [11, 30, 79]


def test_python_runs_only_where_it_is_allowed_and_needed(cli, monkeypatch):
    trap = "open('ran', 'w').close()\ndef stage(codes, context):\n    return codes"
    own("code", trap)
    for line in (f"record {FLAT} -o a.npy", "export -o rtl", f"verify {FLAT} --allow-unchecked"):
        cli(f"{line} -p p.toml")
    cli("profiles p.toml --allow-python")
    for line in (f"record {FLAT} -o b.npy --backend cpu", "verify"):
        assert "--allow-python" in cli(f"{line} -p p.toml", status=2).err
    own(python=trap)
    for line in (f"record {FLAT} -o b.npy", "view", "report", "verify --allow-unchecked"):
        assert "--allow-python" in cli(f"{line} -p p.toml", status=2).err
    with pytest.raises(InputError, match="allow_python=True"):
        Emulator("p.toml")
    monkeypatch.setenv("PANELEMU_ALLOW_PYTHON", "1")
    cli("compare a.npy a.npy --average")
    assert not Path("ran").exists()
    cli(f"record {FLAT} -o b.npy -p p.toml")
    assert Path("ran").exists()


def test_a_stage_without_a_twin_is_never_passed_in_silence(cli):
    own("code + frame", keys="period = 2")
    assert "has no numpy twin" in cli("verify -p p.toml", status=2).err
    assert (
        "has no numpy twin" in cli(f"record {FLAT} -o a.npy -p p.toml --backend cpu", status=2).err
    )
    with pytest.raises(InputError, match="no numpy twin"):
        assert_parity("p.toml")
    out = cli(f"verify {FLAT} -p p.toml --allow-unchecked --json r.json --junit r.xml").out
    assert "UNCHECKED: own" in out and "<skipped" in Path("r.xml").read_text()
    assert json.loads(Path("r.json").read_text())["profiles"][0]["unchecked"] == ["own"]


@pytest.mark.parametrize(
    ("glsl", "python", "keys"),
    [
        ("input_at(pixel + ivec2(1, 0))", "np.roll(codes, -1, 1)", "radius = 1"),
        ("input_at(pixel - ivec2(0, 1))", "np.roll(codes, 1, 0)", "radius = 1"),
        (
            "input_at(pixel + ivec2(0, 2))",
            "codes[np.minimum(y + 2, y.max())[:, 0, 0]]",
            "radius = 1",
        ),
        ("code", "np.where(y == 150, 0, codes)", ""),
        ("code", "np.where((x > 1900) & (y > 1000), 0, codes)", ""),
        ("code", "codes if codes.shape[1] % 4 != 2 else 0 * codes", ""),
        ("previous_at(pixel)", "codes", "history = true"),
        ("code", "np.where(abs(codes - context.previous) == 1, 0, codes)", "history = true"),
        (
            "code",
            "np.where(context.frame == 9, context.previous, codes)",
            "history = true\nperiod = 11",
        ),
    ],
    ids=range(9),
)
def test_verify_is_not_fooled_by_where_a_stage_looks(cli, allow_python, glsl, python, keys):
    assert "stage own differs" in cli("verify -p", own(glsl, python, keys), status=1).out


def test_assert_parity_moves_an_image_and_warns_of_clamping(allow_python):
    with pytest.raises(AssertionError, match="own differs on the image in motion"):
        assert_parity(own("previous_at(pixel)", "codes", "history = true"), IMAGE)
    with pytest.warns(
        EmulatorWarning, match="from 0 to 510, which had to be clamped to its 8 bits"
    ):
        assert_parity(own("2 * code", "2 * codes"), [[0, 255]])


def test_the_report_is_the_same_from_the_shader_the_twin_and_a_built_in(cli):
    own("code & ~3", "codes & ~3")
    write("t.csv", "\n".join(str(v & ~3) for v in range(256)))
    lut = "-p ideal --set pipeline=lut --set lut.file=t.csv"
    for more in ("-p p.toml", "-p p.toml --allow-python", lut):
        cli(f"report {more} --json r.json")
        figures = json.loads(Path("r.json").read_text())
        assert figures["levels"] == [64] * 3
        assert figures["luminance"][131] == pytest.approx(0.25 + 249.75 * (128 / 255) ** 2.2)


def test_a_changed_shader_or_param_is_named_and_its_files_are_guarded(cli):
    line = f"record {FLAT} -p p.toml --stage own -o"
    own("code + k", keys="params.k = 1"), cli(line, "a.npy")
    own("code - k", keys="params.k = 2"), cli(line, "b.npy")
    out = cli("compare a.npy b.npy", status=1).out
    assert "changed: own.params.k: 1 -> 2" in out and "changed: own.sha256.glsl" in out
    assert "its input" in cli("report -p p.toml --json own.glsl", status=2).err


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("params.k = 'a'", "32-bit integers and floats"),
        ("params.k = 4294967296", "32-bit integers and floats"),
        ("params.k = nan", "32-bit integers and floats"),
        ("params.'a;b' = 1", "own.params.a;b must have a name like"),
        ("params.int = 1", "a name that the shader needs"),
        ("params.t = 1\ntables.t = 't.csv'", "the name of a param"),
        ("tables.t = 'halves.csv'", "holds 0.5; a table holds whole numbers"),
        ("tables.t = 'deep.npy'", "one to four dimensions"),
        ("tables.t = 'named.csv'", "'name' holds no numbers"),
        ("radius = -1", "own.radius is -1"),
        ("histroy = true", "Did you mean history"),
    ],
)
def test_wrong_keys(cli, keys, words):
    write("halves.csv", "0.5,1\n1,1"), write("named.csv", "name,v\na,1\nb,2")
    np.save("deep.npy", np.zeros((1, 1, 1, 1, 1), int))
    assert words in cli("profiles", own("code", keys=keys), status=2).err


@pytest.mark.parametrize("shape", [(9, 1, 3), (1, 9, 3), (1, 1, 3), (5, 4, 3)])
@pytest.mark.parametrize("result", ["codes", "np.asfortranarray(codes)", "codes[::-1][::-1]"])
def test_python_may_return_any_memory_layout(shape, result):
    assert np.array_equal(drive(own(python=result), image=noise(*shape)), noise(*shape))


@pytest.mark.parametrize(
    ("glsl", "python", "keys", "words"),
    [
        ("code + frame", None, "", "period 1"),
        (None, "codes + context.frame", "", "period 1"),
        ("input_at(pixel + 1)", None, "", "radius 0"),
        (None, "context.previous", "", "history = true"),
        ("code * Gain", None, "params = { Gain = 2 }", "lower case: write gain"),
    ],
)
def test_a_forgotten_key_gets_a_warning(glsl, python, keys, words):
    with pytest.warns(EmulatorWarning, match=words), suppress(InputError):
        drive(own(glsl, python, keys))


@pytest.mark.parametrize(("place", "warns"), [("p", False), (" p ", False), ("p + 1", True)])
def test_a_shader_may_give_its_own_pixel_any_name(cli, place, warns):
    text = f"ivec4 stage(ivec4 c, in ivec2 p, int t) {{\n    return previous_at({place});\n}}\n"
    assert ("radius 0" in cli("profiles", own(text, keys="history = true")).err) == warns


@pytest.mark.parametrize(
    ("text", "table", "warning"),
    [
        ("index,value\n0,10\n1,20\n2,30", [10, 20, 30], ""),
        ("y\\x,0,1,2\n0,10,11,12\n8,20,21,22", [[10, 11, 12], [20, 21, 22]], ""),
        ("r,g\n0,10\n1,20", [[0, 10], [1, 20]], ""),
        ("1\n\n3\n\n4", [1, 3, 4], ""),
        ("1\n\n3\n4", [1, 3, 4], "passed over line 2"),
        ("1,,3\n4,,6", [[1, 3], [4, 6]], "passed over column 2"),
    ],
    ids=range(6),
)
def test_headings_and_gaps_in_a_table(cli, text, table, warning):
    write("t.csv", text)
    python = f"codes * (context.tables['t'].tolist() == {table})"
    profile = own(python=python, keys='tables = { t = "t.csv" }')
    ran = cli(f"record {FLAT} -p {profile} --allow-python --stage drive -o a.npy")
    assert np.load("a.npy").min() == 100
    assert warning in ran.err if warning else "passed over" not in ran.err


def test_slips_with_tables_and_params_are_explained(cli):
    write("t.csv", "1,2,3\n4,5,6")
    profile = own("code + t(gain)", keys='tables = { t = "t.csv" }\nparams = { gain = 1 }')
    assert "shape (2, 3)" in cli(f"record {FLAT} -p {profile} -o a.npy", status=2).err
    assert "params.gain" in cli(f"verify -p {profile} --set own.gain=2", status=2).err
