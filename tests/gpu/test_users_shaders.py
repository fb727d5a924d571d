"""A user's shader behaves as a plain shader of one pixel does, or is refused with the reason."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from emulator import Emulator, EmulatorWarning, InputError
from emulator._base.picture import Picture
from emulator._profile.compiled import load_compiled
from emulator._render.gpu.backend import GpuBackend
from emulator._render.gpu.glsl import shader_source
from emulator.testing import assert_parity
from tests.support.data import noise, write

IMAGE = noise(3, 9, 3, top=100)


def shader(top, body):
    return f"{top}\nivec4 stage(ivec4 code, ivec2 pixel, int frame) {{\n{body}\n}}\n"


def tables_with(top, body, copies=1, panel=None, **keys):
    section = {"glsl": str(write("own.glsl", shader(top, body))), **keys}
    names = [f"own{index}" for index in range(copies)]
    keys = {"pipeline": names, "panel": panel or {}, **dict.fromkeys(names, section)}
    return load_compiled({"extends": "ideal", **keys})


def added(gpu, compiled, is_live=False):
    """The distinct amounts that the pipeline adds to the samples of a picture."""
    backend = GpuBackend(gpu, compiled, is_live=is_live)
    try:
        codes = backend.result(len(compiled.pipeline), (Picture(IMAGE, 255),), 0, None)
    finally:
        backend.close()
    return np.unique(codes.astype(int) - IMAGE).tolist()


GLOBALS = [
    ("int n = 0; int next() { n += 1; return n; }", "next()", 1),
    ("int n;", "++n", 1),
    ("highp int a = 1, b, c[2] = int[](3, max(4, 0)), d = a + 1;", "a++ + b++ + c[1]++ + d++", 7),
    ("int[2] a, b = int[2](1, 2); const int N = 3; uint c[N];", "++a[1] + b[0]++ + int(++c[2])", 3),
    ("int a[] = int[](5, 6);", "a[pixel.x & 1]++ - (pixel.x & 1)", 5),
    ("bool seen; mat2 m; vec2 v;", "int(seen = !seen) + int(++m[1][0] + ++v.y)", 3),
    ("struct S { int n; } s = S(2), t;", "s.n++ + ++t.n", 3),
    ("struct { int n; } s;", "++s.n", 1),
    ("struct A { int n[2], m; }; struct B { A[2] a; }; B b[2];", "++b[1].a[1].n[1]", 1),
    ("const struct S { int n; } k = S(4); S s;", "k.n + ++s.n", 5),
    ("int n = 2 * gain;", "n++", 6),
    ("int n = picture_size.x;", "n--", 9),
    ("int n; int next() { return ++n; } int first = next();", "first + next()", 3),
    ("int f(int n); int n = 1; int f(int m) { return m + n++; }", "f(1)", 2),
    ("int n = 1; void twice(inout int m) { m *= 2; }", "(twice(n), n)", 2),
    ("#define STATE(name) int name##_n = 1;\nSTATE(a)", "a_n++", 1),
    ("#if gain > 2\nint n = 4;\n#else\nconst int n = 0;\n#endif", "n++", 4),
    ("#if 1\nint f() {\n#else\nint g() {\n#endif\nreturn 0; }\nint n = 1;", "f() + n++", 1),
    ("precision highp int; ivec4 here = input_at(ivec2(0));", "here - code + 1", 1),
]


@pytest.mark.filterwarnings("ignore:stage own")
@pytest.mark.parametrize(("top", "amount", "wanted"), GLOBALS, ids=range(len(GLOBALS)))
def test_globals_start_anew_for_each_pixel_and_each_stage(gpu, top, amount, wanted):
    compiled = tables_with(top, f"return code + ({amount});", copies=2, params={"gain": 3})
    assert added(gpu, compiled) == added(gpu, compiled, is_live=True) == [2 * wanted]


def test_globals_start_anew_for_each_frame_of_a_cycle(allow_python):
    write(
        "own.py",
        "def stage(codes, context):\n    return (codes + 30 * (1 + context.frame)).clip(0, 255)",
    )
    panel = {"rise_ms": 20, "fall_ms": 9, "row_coupling": 5}
    body = "n += 1 + frame; return code + 30 * n;"
    compiled = tables_with("int n = 0;", body, panel=panel, period=3, python="own.py")
    assert_parity(compiled.profile, IMAGE)


@pytest.mark.parametrize("is_live", [False, True])
@pytest.mark.parametrize(
    ("top", "by_mode"),
    [
        (
            "#if mode == 1\n#define N 5\n#elif mode < 0\n#define N 6\n#else\n#define N 7\n#endif",
            "567",
        ),
        ("#define M(a) (mode * a)\n#if M(2) > 1\n#define N 5\n#else\n#define N 6\n#endif", "566"),
        ("#ifdef mode\n#define N (mode + 2)\n#else\n#define N 9\n#endif", "312"),
        ("#ifndef mode\n#define mode 7\n#endif\n#define N (mode + 2)", "312"),
        ("#if defined(half) && OUTPUT_BITS == 8\n#define N (mode + 4)\n#endif", "534"),
    ],
    ids=range(5),
)
def test_conditions_see_the_params(gpu, is_live, top, by_mode):
    for mode, wanted in zip((1, -1, 0), by_mode, strict=True):
        params = {"mode": mode, "half": 0.5}
        compiled = tables_with(top, "return code + N * int(2.0 * half);", params=params)
        assert added(gpu, compiled, is_live) == [int(wanted)]


@pytest.mark.parametrize(
    ("top", "amount", "words"),
    [
        ("", "int(dFdx(float(code.r)))", "3: a stage has no derivatives such as dFdx"),
        ("#define D(axis) dFd##axis", "int(D(y)(1.0))", "3: a stage has no derivatives"),
        ("", "int(fwidth(1.0))", "3: a stage has no derivatives"),
        ("#define G(name) gl_##name", "int(G(FragCoord).x)", "3: use the argument `pixel`"),
        ("", "int(gl_FrontFacing)", "3: a stage is a function of its arguments, and has no gl_Fr"),
        ("", "int(gl_FragDepth = 1.0)", "has no gl_FragDepth"),
        ("out vec4 colour;", "0", "1: a stage has no inputs or outputs"),
        ("flat in int n;", "n", "1: a stage has no inputs or outputs"),
        ("#extension GL_ARB_gpu_shader5 : enable", "0", "1: a stage is plain GLSL 3.30"),
        ("#ifdef GL_ARB_gpu_shader5\n#endif", "0", "no extensions such as GL_ARB_gpu_shader5"),
        ("#if whole > 0\n#endif", "0", "1: #if takes only integers, and whole is not one"),
        ("#if picture_size\n#endif", "0", "1: #if takes only integers"),
        ("const int N = 2;\n#if N == 2\n#endif", "0", "2: #if sees only macros and params"),
        ("int n; #define N 2", "0", "1: a directive must begin its line"),
        ("#line 90\nint n = \\\n  nothing;", "n", "3: `nothing' undeclared"),
        ("struct S { int n;", "0", "does not compile"),
    ],
    ids=range(16),
)
@pytest.mark.filterwarnings("ignore:stage own")
def test_what_a_stage_cannot_have_is_refused(gpu, top, amount, words):
    compiled = tables_with(top, f"return code + {amount};", params={"whole": 1.0})
    for is_live in (False, True):
        with pytest.raises(InputError, match=r"own\.glsl:") as refusal:
            added(gpu, compiled, is_live)
        assert words in str(refusal.value)


def test_refused_words_are_harmless_where_they_are_not_used(gpu):
    top = "#if 0\nuniform int n;\n#endif\nint dFdx(int n) { return n; }"
    assert added(gpu, tables_with(top, "int fwidth = 2; return code + dFdx(fwidth);")) == [2]


def test_a_backslash_does_not_continue_a_comment(gpu):
    with pytest.warns(EmulatorWarning, match="own.glsl:3: this comment ends in a backslash"):
        compiled = tables_with("", "// C:\\\ncode += 1;\nreturn code;")
    assert added(gpu, compiled) == [1]


@pytest.mark.linux
@pytest.mark.filterwarnings("ignore:stage own")
def test_what_the_driver_gets_is_valid_glsl_3_30(gpu, monkeypatch):
    sources = []
    monkeypatch.setattr(
        gpu,
        "draw",
        lambda name, constants, *_: sources.append(shader_source(f"{name}.frag", constants)),
    )
    continued = ("#define TWICE(a) \\\n  (2 * (a))", "TWICE(1) + \\\n 1", 3)
    for top, amount, _ in [continued, *GLOBALS]:
        added(gpu, tables_with(top, f"return code + ({amount});", params={"gain": 3}))
    for index, source in enumerate(sources):
        Path(f"{index}.frag").write_text(source.text)
    done = subprocess.run(["glslangValidator", *Path().glob("*.frag")], capture_output=True)
    assert len(sources) > len(GLOBALS) and done.returncode == 0, done.stdout.decode()


COUNTER = """int counted(int rounds, int seed) {
    int count = 0;
    for (int i = seed; i < seed + rounds; i++) count += int(i * i != 2);
    return count;
}"""


def counting(rounds, **keys):
    """A stage that adds 1 if its loop makes all its rounds."""
    body = f"return code + int(counted({rounds}, code.r) == ({rounds}));"
    return tables_with(COUNTER, body, **keys)


def added_unless_refused(gpu, compiled, is_live=False):
    try:
        return added(gpu, compiled, is_live)
    except InputError as error:
        assert gpu.is_software and "stage own0 loops too long" in str(error)
        return None


@pytest.mark.parametrize("is_live", [False, True])
def test_a_long_loop_is_right_or_refused(gpu, is_live):
    results = [
        added_unless_refused(gpu, counting("rounds", params={"rounds": rounds}), is_live)
        for rounds in (16_000, *range(16_381, 16_386), 200_000)
    ]
    assert results[0] == [1] and all(each in ([1], None) for each in results)


@pytest.mark.parametrize("place", ["0, 0", "7, 1", "8, 2"])
def test_a_long_loop_in_one_pixel_is_noticed(gpu, place):
    compiled = counting(f"pixel == ivec2({place}) ? 70000 : 0")
    assert added_unless_refused(gpu, compiled) in ([1], None)


def test_each_stage_has_its_own_allowance_of_rounds(gpu):
    assert added(gpu, counting(15_000, copies=3)) == [3]


@pytest.mark.parametrize("period", [1, 12])
def test_passes_over_a_cycle_take_no_rounds_from_a_stage(allow_python, period):
    write("own.py", "def stage(codes, context):\n    return (codes + 1).clip(0, 255)")
    panel = {"rise_ms": 20, "fall_ms": 9, "row_coupling": 5}
    compiled = counting(
        "9000 + frame" if period > 1 else 9000, panel=panel, period=period, python="own.py"
    )
    assert_parity(compiled.profile, noise(1, 131, 3, top=100), frames=2)


def test_a_stage_does_not_loop_past_the_edge_of_the_picture(gpu):
    body = "int n = 0; for (int x = pixel.x; x != picture_size.x; x++) n++;"
    assert added(gpu, tables_with("", f"{body} return code + n + pixel.x;")) == [9]


def test_a_refused_loop_ends_a_command_and_leaves_no_capture(cli, gpu):
    counting(200_000)
    line = "record pattern:flat:9 --size 4x4 -p ideal --set pipeline=own --set own.glsl=own.glsl"
    refuses = "llvmpipe" in gpu.renderer
    ran = cli(f"{line} -o a.npy", status=2 if refuses else 0)
    assert ("own loops too long" in ran.err) == refuses != Path("a.npy").exists()


def each_code(text, count, start=0):
    return "".join(text.replace("@", str(code)) + "\n" for code in range(start, count))


def branching(form, count):
    """A shader with a branch for each of the first `count` codes. It adds 1 to every code."""
    next_code, chain = "ivec4(@ + 1)", "if (r == @) n = @ + 1; else"
    top, body = (
        "",
        {
            "returns": each_code(f"if (r == @) return {next_code};", count),
            "else if": each_code(chain, count) + ";",
            "switch": "switch (r) {" + each_code("case @: n = @ + 1; break;", count) + "}",
            "?:": "n = " + each_code("r == @ ? @ + 1 :", count) + "n;",
            "unrolled": each_code(chain, count - 30)
            + f"for (int i = {count - 30}; i < {count}; i++) if (r == i) {{ n = i + 1; break; }}",
            "calls": each_code(chain, count // 2) + "n = later(r);",
        }[form],
    )
    if form == "calls":
        rest = each_code(chain, count, count // 2)
        top = f"int later(int r) {{ int n = r + 1; {rest}; return n; }}"
    return tables_with(top, f"int r = code.r, n = r + 1; {body} return ivec4(n);")


@pytest.mark.parametrize("form", ["returns", "else if", "switch", "?:", "unrolled", "calls"])
def test_many_branches_are_right_or_refused(gpu, form):
    ramp = np.arange(128, dtype=np.uint8).reshape(1, -1, 1).repeat(3, axis=2)
    for count in (64, 100, 2000):
        try:
            with Emulator(branching(form, count).profile) as panel:
                assert np.array_equal(panel.render(ramp, stage="drive"), ramp + 1)
        except InputError as error:
            assert count > 64 and gpu.is_software and "levels of branches" in str(error)


def test_branches_one_after_another_do_not_count_as_nested(gpu):
    top = "int f(int n); struct S { int n; };"
    top += "int g(S s) { do { s.n++; } while (s.n < 0); return s.n; }"
    top += "int f(int n) { switch (n) { case (1): default: return g(S(n)); } return 0; }"
    body = each_code("if (code.r == -1 - @) code += code.g > 0 ? 1 : 2;", 90)
    assert added(gpu, tables_with(top, f"{body} return code + f(0);")) == [1]


TAPS = "int f(ivec2 p) { return input_at(p).r; } int g(ivec2 p) { return f(p) + f(p) + f(p); }"


@pytest.mark.parametrize(("calls", "programs"), [(1, 3), (12, 1)])
def test_a_long_stage_is_compiled_into_only_one_pass(gpu, monkeypatch, calls, programs):
    """Its length counts the functions that it calls, each time that it calls them."""
    compiled = tables_with(TAPS, f"return code + {' + '.join(['g(pixel)'] * calls)};", radius=1)
    passes = {}
    monkeypatch.setattr(
        gpu, "draw", lambda _, constants, *__: passes.update({str(constants): constants})
    )
    with Emulator(compiled.profile) as panel:
        for view in ("light", "signal"):
            panel.render(IMAGE, view=view)
        with np.errstate(all="ignore"):  # Nothing has been drawn, so the light may be NaN.
            panel.render(IMAGE, stage="light")
    with_stage = [each for each in passes.values() if "Stage0" in str(each.get("STATIC_CALLS"))]
    assert len(with_stage) == (programs if gpu.is_software else 3)
