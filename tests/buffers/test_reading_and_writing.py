"""What a stage finds in a buffer, in GLSL and in Python, on both back ends."""

import numpy as np
import pytest

from emulator import Emulator, InputError
from emulator._profile.compiled import compile_profile
from emulator._render.request import Output
from tests.support.buffers import (
    BACKENDS,
    compiled_with,
    constant,
    on_both,
    played,
    profile_of,
    shader,
)
from tests.support.data import flat, noise

CLIP = [flat(value, 2, 3) for value in (10, 20, 30)]


def both_languages(name, glsl, python, **keys):
    return {"glsl": shader(name, glsl), "python": python, **keys}


def copy_of(name, buffer):
    """A stage that writes what it finds in the first cell of `buffer`."""
    return both_languages(
        name,
        f"return {buffer}_at(ivec2(0));",
        lambda codes, context: context.buffers[buffer][:1, :1],
        buffer=[1, 1],
        reads=[buffer],
    )


SEEN = {"python": lambda codes, context: codes, "buffer": "picture", "initial": [7, -8]}


def test_a_buffer_is_read_as_it_was_last_written():
    compiled = compiled_with(
        early=copy_of("early", "seen"), seen=SEEN, late=copy_of("late", "seen")
    )
    early, late = (on_both(compiled, CLIP, name)[:, 0, 0].tolist() for name in ("early", "late"))
    assert early == [[7, -8, 0, 0], [10, 10, 10, 0], [20, 20, 20, 0]]
    assert late == [[10, 10, 10, 0], [20, 20, 20, 0], [30, 30, 30, 0]]
    np.testing.assert_array_equal(on_both(compiled, CLIP, "drive"), CLIP)


def test_a_bypassed_writer_leaves_its_initial_value():
    compiled = compile_profile(profile_of(seen=SEEN, late=copy_of("late", "seen")), {"seen"})
    assert on_both(compiled, CLIP, "late")[:, 0, 0].tolist() == [[7, -8, 0, 0]] * 3


def test_all_32_bits_are_kept_and_a_fixed_buffer_gets_no_code():
    glsl = "return code + ivec4(2147483647, -2147483647 - 1, cell.x, cell.y);"
    y, x = np.indices((2, 5))
    cells = np.dstack([0 * x + 2**31 - 1, 0 * x - 2**31, x, y])
    compiled = compiled_with(a=both_languages("a", glsl, lambda *_: cells, buffer=[5, 2]))
    result = on_both(compiled, CLIP[:1], "a")
    assert result.dtype == np.int32
    np.testing.assert_array_equal(result[0], cells)


def test_a_read_is_clamped_to_the_edges():
    glsl = "return ivec4(a_at(cell * 99 - 99).x, a_size, 0);"
    compiled = compiled_with(
        a=constant([[1, 2, 3], [4, 5, 6]]), b={"glsl": shader("b", glsl), "reads": "a"}
    )
    (result,) = played(compiled, "gpu", [flat(0, 3, 3)], "drive")
    assert result[..., 0].tolist() == [[1, 1, 3], [1, 1, 3], [4, 4, 6]]
    assert result[0, 0, 1:].tolist() == [3, 2]


def test_only_frame_0_is_the_first_also_for_a_stage_before_the_feedback():
    flag = both_languages(
        "flag",
        "return ivec4(first_frame);",
        lambda codes, context: np.full((1, 1, 4), context.first_frame),
        buffer=[1, 1],
    )
    profile = profile_of(flag=flag, own=copy_of("own", "own"))
    for backend in BACKENDS:
        with Emulator(profile, backend) as panel:
            flags = [panel.render(CLIP[0], frame, "flag")[0, 0, 0] for frame in (0, 1, 2, 0)]
        assert flags == [1, 0, 0, 1]


def test_a_shader_may_have_a_first_frame_of_its_own():
    local = shader("local", "int first_frame = 5; return ivec4(first_frame);")
    param = {"glsl": shader("param", "return code + first_frame;"), "params": {"first_frame": 2}}
    compiled = compiled_with(local={"glsl": local}, param=param, own=copy_of("own", "own"))
    assert (played(compiled, "gpu", CLIP[:1], "drive") == 7).all()


def test_with_feedback_history_begins_with_the_frames_own_codes():
    delay = both_languages(
        "delay", "return previous_at(cell);", lambda codes, context: context.previous, history=True
    )
    compiled = compiled_with(delay=delay, own=copy_of("own", "own"))
    assert on_both(compiled, CLIP, "drive")[:, 0, 0, 0].tolist() == [10, 10, 20]


def test_a_table_may_have_four_dimensions():
    table = noise(2, 3, 4, 3).astype(int)
    stage = both_languages(
        "a",
        "int y = cell.y, x = cell.x;"
        "return ivec4(map(y, x, 3, 0), map(y, x, 3, 1), map(9, 9, 9, 9), 0);",
        lambda codes, context: np.dstack(
            [table[:, :, 3, :2], 0 * codes[..., 0] + table[-1, -1, -1, -1]]
        ),
        tables={"map": table},
    )
    assert on_both(compiled_with(a=stage), CLIP[:1], "drive").any()


def test_a_stage_may_use_every_sampler_and_no_more():
    def reader(count):
        names = [f"b{index}" for index in range(count)]
        glsl = f"return code{''.join(f' + {name}_at(cell)' for name in names)};"
        writers = {name: constant([[1]]) for name in names}
        panel = {"rise_ms": 5, "row_coupling": 1, "backlight": "b0", "backlight_bits": 1}
        return compiled_with(panel, **writers, a={"glsl": shader("a", glsl), "reads": names})

    assert played(reader(15), "gpu", CLIP[:1], Output(view="amplified")).any()
    assert played(reader(15), "gpu", CLIP[:1], "drive")[0, 0, 0].tolist() == [25, 10, 10]
    with pytest.raises(InputError, match=r"a\.reads lists 16 buffers, .* room for only 15"):
        reader(16)


@pytest.mark.parametrize(
    ("body", "hint"),
    [
        ("return input_at(cell);", "A buffer of a fixed size has no pixel to read"),
        ("return other_at(cell);", r'add "other" to reads under \[a\]'),
        ("return ivec4(first_frame);", "first_frame exists only if some stage reads"),
    ],
)
def test_a_name_that_a_shader_lacks_gets_a_hint(body, hint):
    compiled = compiled_with(other=constant([[1]]), a={"glsl": shader("a", body), "buffer": [1, 1]})
    with pytest.raises(InputError, match=rf"(?s)a\.glsl:2: .*{hint}"):
        played(compiled, "gpu", CLIP[:1], "a")


@pytest.mark.filterwarnings("ignore::emulator.EmulatorWarning")
@pytest.mark.parametrize("read", ["zone_at(cell)", "zones_at(0, 0)", "zones[0]"])
def test_a_buffer_that_is_read_in_the_wrong_way_gets_a_hint(read):
    reader = {"glsl": shader("a", f"return {read};"), "reads": ["zones"]}
    with pytest.raises(InputError, match=r"reads its buffers with zones_at\(ivec2 cell\)\.$"):
        played(compiled_with(zones=constant([[1]]), a=reader), "gpu", CLIP[:1], "a")


def test_a_twin_is_told_which_buffers_it_may_read():
    reader = {"python": lambda codes, context: context.buffers["b"], "reads": ["a"]}
    compiled = compiled_with(a=constant([[1]]), b=constant([[1]]), reader=reader)
    with pytest.raises(InputError, match=r"b is not among the buffers .*`reads`, which lists a"):
        played(compiled, "cpu", CLIP[:1], "drive")


def test_loops_that_the_renderer_cuts_short_are_an_error(gpu):
    if "llvmpipe" not in gpu.renderer:
        pytest.skip("only llvmpipe cuts loops short")

    def looping(rounds):
        body = f"int n = 0; for (int i = cell.x; i < {rounds}; i++) n += i & 1; return ivec4(n);"
        compiled = compiled_with(a={"glsl": shader("a", body), "buffer": [1, 1]})
        return played(compiled, "gpu", CLIP[:1], "a")[0, 0, 0, 0]

    assert looping(60_000) == 30_000
    with pytest.raises(InputError, match=r"stage a loops too long .* for each cell"):
        looping(70_000)


@pytest.mark.parametrize(
    ("result", "problem"),
    [
        (
            np.zeros((3, 2), int),
            r"the shape \(3, 2\), not the buffer's \(rows, columns\) of \(2, 3\)",
        ),
        (np.zeros((2, 3, 5), int), "up to four values"),
        (np.full((2, 3), 2**31), "2147483648, which does not fit"),
        (np.full((2, 3), -(2**31) - 1), "-2147483649, which does not fit"),
        (np.full((2, 3), 2**63, np.uint64), "which does not fit"),
        (np.full((2, 3), 0.5), "not whole numbers"),
        (None, "None, not an array"),
        (5, r"an int, not an array of the shape \(2, 3\)"),
    ],
)
def test_a_wrong_result_in_python_is_an_error(result, problem):
    compiled = compiled_with(a={"python": lambda *_: result, "buffer": [3, 2]})
    with pytest.raises(InputError, match=f"stage a returned .*{problem}"):
        played(compiled, "cpu", CLIP[:1], "a")


@pytest.mark.parametrize("backend", BACKENDS)
def test_python_may_change_the_arrays_that_it_is_given(backend):
    def count(codes, context):
        assert context.buffers["a"].dtype == np.int64
        context.buffers["a"] += 1
        return context.buffers["a"]

    stage = {"python": count, "buffer": [1, 1], "reads": ["a"]}
    compiled = compiled_with(a=stage, b=stage, c=copy_of("c", "a"))
    assert played(compiled, backend, CLIP, "b")[:, 0, 0, 0].tolist() == [2, 3, 4]
    assert played(compiled, backend, CLIP, "c")[:, 0, 0, 0].tolist() == [1, 2, 3]
