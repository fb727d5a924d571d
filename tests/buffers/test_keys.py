"""The keys of buffers, and the errors that name them."""

import numpy as np
import pytest

from emulator import EmulatorWarning, InputError
from emulator._profile.keys import resolved_keys
from tests.support.buffers import compiled_with, constant, profile_of, shader


def anything(**keys):
    return {"python": lambda codes, context: codes, **keys}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"buffer": "frame"}, r'a.buffer is .frame., but must be "picture" or \[columns, rows\]'),
        ({"buffer": [0, 4]}, "a.buffer is"),
        ({"buffer": [4]}, "a.buffer is"),
        ({"buffer": [4, 4, 4]}, "a.buffer is"),
        ({"buffer": [1.5, 4]}, "a.buffer is"),
        ({"buffer": True}, "a.buffer is"),
        ({"buffer": [16385, 1]}, "a.buffer .* from 1 to 16384"),
        ({"buffer": [4096, 1025]}, "a.buffer .* at most 4,194,304 cells"),
        ({"buffer": [1, 1], "initial": 2**31}, "a.initial .* signed 32-bit"),
        ({"buffer": [1, 1], "initial": [1, 2, 3, 4, 5]}, "a.initial .* up to four"),
        ({"buffer": [1, 1], "initial": 0.5}, "a.initial"),
        ({"buffer": [1, 1], "initial": True}, "a.initial"),
        ({"initial": 3}, "a.initial is for a stage that writes a buffer"),
        ({"buffer": [1, 1], "bits": 8}, "a.bits is for a stage that writes codes"),
        ({"buffer": [1, 1], "dithers": True}, "a.dithers is for a stage that writes codes"),
        ({"buffer": [1, 1], "radius": 1}, 'a.radius needs buffer = "picture"'),
        ({"reads": ["b"]}, "a.reads names 'b', which is not a buffer .* No stage in it writes"),
        ({"reads": ["a"]}, "a.reads names 'a', which is not a buffer .* needs the key `buffer`"),
        ({"buffer": [1, 1], "reads": ["aa"]}, "Did you mean a. Its buffers are a"),
        ({"buffer": [1, 1], "reads": ["a", "A"]}, "a.reads lists a twice"),
        ({"reads": [3]}, "a.reads is"),
        ({"buffer": [1, 1], "reads": "a", "settle": 1025}, "a.settle .* from 1 to 1024"),
        ({"dithers": True, "bits": 9}, "a.dithers is true, but the stage gives 9 bits for 8"),
    ],
)
def test_a_bad_key_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        profile_of(a=anything(**keys))


@pytest.mark.parametrize("name", ["picture", "previous", "gl", "gl_x", "a_", "a__b"])
def test_a_name_that_would_clash_in_a_shader_is_refused(name):
    with pytest.raises(InputError, match=f"{name} cannot be the name of a buffer"):
        profile_of(**{name: constant([[1]])})


def test_a_param_cannot_take_the_name_of_a_reader():
    reader = {"glsl": shader("b", "return a_at(cell);"), "reads": ["a"], "params": {"a_size": 1}}
    with pytest.raises(InputError, match=r"b\.reads lists a, but a_size is also"):
        profile_of(a=constant([[1]]), b=reader)


def test_the_number_of_buffers_is_limited():
    writers = {f"b{index}": constant([[1]]) for index in range(33)}
    with pytest.raises(InputError, match="pipeline has 33 buffers, past the limit of 32"):
        profile_of(**writers)


def test_the_cells_of_all_buffers_are_limited():
    pipeline = compiled_with(**{f"b{n}": anything(buffer="picture") for n in range(5)}).pipeline
    pipeline.check_buffers_fit((3840, 2160))
    with pytest.raises(InputError, match=r"at 7680x4320, the buffers b0, b1, .* past the limit"):
        pipeline.check_buffers_fit((7680, 4320))


def test_keys_may_be_spelled_as_people_type_them():
    stage = profile_of(my_sum=anything(buffer="16x9", reads="My-Sum", initial=[1, 2])).my_sum
    assert (stage.buffer, stage.reads, stage.initial) == ((16, 9), ("my_sum",), (1, 2, 0, 0))
    stage = profile_of(a=anything(buffer=" Picture", initial=np.int32(7))).a
    assert (stage.buffer, stage.initial) == ("picture", (7, 7, 7, 7))


def test_keys_that_do_nothing_get_a_warning():
    with pytest.warns(EmulatorWarning, match=r"a\.settle does nothing"):
        profile_of(a=anything(settle=5))
    with pytest.warns(EmulatorWarning, match="b reads the buffer a, which its code never mentions"):
        profile_of(a=constant([[1]]), b={"glsl": shader("b", "return code;"), "reads": ["a"]})
    with pytest.warns(EmulatorWarning, match="`code`, but in a buffer of a fixed size"):
        profile_of(a={"glsl": shader("a", "return ivec4(code.x == 1);"), "buffer": [1, 1]})


@pytest.mark.filterwarnings("error")
def test_a_fixed_buffers_shader_may_use_code_as_a_variable():
    profile_of(a={"glsl": shader("a", "code.x = 5; return code;"), "buffer": [1, 1]})
    profile_of(a={"glsl": shader("a", "return code;"), "buffer": "picture"})


def test_settle_is_the_largest_of_the_stages_with_feedback_in_whole_cycles():
    early, own = anything(reads=["own"], settle=7), anything(buffer=[1, 1], reads="own", settle=3)
    compiled = compiled_with(early=early, own=own, after=anything(reads=["own"], period=3))
    assert (compiled.cycle, compiled.settling_frames) == (6, 12)
    assert compiled.steady_frames == range(12, 24)
    without = compiled_with(own=constant([[1]]), after=anything(reads=["own"], period=3))
    assert not without.pipeline.has_feedback
    assert without.steady_frames == range(6)


def test_a_dither_of_ones_own_is_left_headroom():
    def white(**keys):
        compiled = compiled_with(
            gamma={"bits": 10}, error=constant([[1]]), d=anything(bits=8, **keys)
        )
        return compiled.pipeline.stages[0].run(np.full((1, 1, 3), 255), 0)[0, 0, 0]

    assert (white(), white(dithers=True)) == (1023, 1020)


def test_only_a_profile_that_uses_the_new_keys_has_format_3():
    plain = resolved_keys(compiled_with(a=anything()))
    assert plain["format"] == 2
    assert not {"buffer", "reads", "initial", "settle", "dithers"} & plain["a"].keys()
    assert not {"backlight", "backlight_bits", "spread"} & plain["panel"].keys()
    keys = resolved_keys(compiled_with(a=constant([[1, 2]])))
    assert (keys["format"], keys["a"]["buffer"]) == (3, [2, 1])


@pytest.mark.parametrize(
    ("panel", "size", "message"),
    [
        ({"backlight": "b"}, [1, 1], "panel.backlight names 'b', which is not a buffer"),
        ({"backlight": "a"}, [257, 1], "panel.backlight names a, which has 257x1 cells"),
        ({"backlight": "a"}, "picture", "panel.backlight names a, which has a cell for each pixel"),
        ({"backlight": 3}, [1, 1], "panel.backlight is 3"),
        ({"backlight_bits": 17}, [1, 1], "panel.backlight_bits is 17"),
        ({"spread": [[1, 0.2]]}, [1, 1], "panel.spread .* sigma from 0.25"),
        ({"spread": [[0, 1]]}, [1, 1], "panel.spread .* weight above 0"),
        ({"spread": [1, 2]}, [1, 1], "panel.spread is"),
        ({"spread": [[1, float("nan")]]}, [1, 1], "panel.spread is"),
        ({"spread": [[1, 1]] * 9}, [1, 1], "panel.spread .* up to 8 pairs"),
    ],
)
def test_a_bad_backlight_is_named(panel, size, message):
    with pytest.raises(InputError, match=message):
        profile_of(panel, a=anything(buffer=size))
