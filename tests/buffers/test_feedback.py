"""Time in a pipeline with feedback: replaying, stepping back, the mean and the row DC."""

import numpy as np
import pytest

from emulator import InputError
from emulator._base.picture import Picture
from emulator._render.gpu.backend import GpuBackend
from emulator._render.panels import new_panel, open_panel
from emulator._render.request import Output
from tests.support.buffers import BACKENDS, compiled_with, played, shader
from tests.support.data import flat, live_objects, noise

TOTAL = Output("total")
on_each_backend = pytest.mark.parametrize("backend", BACKENDS)


def adding(panel=None, settle=4, size="picture", **more):
    """`total` adds up the codes of all frames so far."""
    total = {
        "glsl": shader("total", "return total_at(cell) + code;"),
        "python": lambda codes, context: context.buffers["total"][..., :3] + codes,
        "buffer": size,
        "reads": ["total"],
        "settle": settle,
    }
    return compiled_with(panel, total=total, **more)


def showing_total():
    return {
        "glsl": shader("show", "return total_at(cell);"),
        "python": lambda codes, context: context.buffers["total"][..., :3],
        "reads": ["total"],
    }


def grey(value, columns=3):
    return Picture(flat(value, 2, columns), 255)


def total_in(panel, frame):
    return panel.read(TOTAL, frame)[0, 0, 0]


@on_each_backend
def test_a_still_is_replayed_from_frame_0(backend):
    with open_panel(adding(), backend) as panel:
        panel.show_still(grey(3))
        assert [total_in(panel, frame) for frame in (9, 9, 2, 3, 0)] == [30, 30, 9, 12, 3]
        panel.show_still(grey(5), first_frame=100)
        assert total_in(panel, 101) == 10
        with pytest.raises(InputError, match="cannot go back to frame 99"):
            total_in(panel, 99)
        with pytest.raises(InputError, match="past the limit of 100,000"):
            total_in(panel, 10**9)


@on_each_backend
def test_every_frame_of_a_clip_counts_even_if_it_is_not_read(backend):
    with open_panel(adding(), backend) as panel:
        for value, frame in ((1, 0), (10, 3), (100, 5)):
            panel.show_from(grey(value), frame)
        assert total_in(panel, 6) == 3 + 20 + 200
        panel.show_from(grey(7, columns=4), 7)
        assert total_in(panel, 7) == 7
        panel.reset()
        panel.show_from(grey(2, columns=4), 8)
        assert total_in(panel, 9) == 4


@on_each_backend
def test_stepping_back_gives_the_frame_that_was_shown(backend):
    compiled = adding({"rise_ms": 40, "row_coupling": 1}, show=showing_total())
    with open_panel(compiled, backend) as panel:
        panel.steps_back, shown = 3, []
        outputs = [Output(view="perceived"), Output("light"), TOTAL]
        for frame, image in enumerate(noise(7, 2, 3, 3, top=60)):
            panel.show_from(Picture(image, 255), frame)
            shown.append([panel.read(each, frame) for each in outputs])
        assert panel.earliest_frame == 3
        for frame in (5, 3, 4, 6):
            for output, expected in zip(outputs, shown[frame], strict=True):
                np.testing.assert_array_equal(panel.read(output, frame), expected)
        with pytest.raises(InputError, match="The earliest that it remembers is 3"):
            panel.read(TOTAL, 2)


@on_each_backend
def test_a_stills_mean_is_that_of_frames_s_to_2s_minus_1(backend):
    compiled = adding({"gamma": 1, "contrast": 1e12}, show=showing_total())
    with open_panel(compiled, backend) as panel:
        panel.show_still(grey(20))
        mean = np.mean([100, 120, 140, 160]) / 255
        for frame in (0, 30):
            seen = panel.read(Output(view="perceived"), frame)
            assert (seen == round(255 * mean ** (1 / 2.2))).all()
        assert total_in(panel, 31) == 640


@on_each_backend
def test_the_crystals_start_at_their_first_target_and_then_follow(backend):
    slow = {"rise_ms": 30, "fall_ms": 10}
    clip = [flat(value, 2, 3) for value in (50, 200, 200, 20)]
    without_feedback = played(compiled_with(slow), "cpu", clip, "light")
    np.testing.assert_allclose(played(adding(slow), backend, clip, "light"), without_feedback, 1e-5)


@on_each_backend
def test_the_row_dc_comes_from_whole_cycles_of_the_frames_just_shown(backend):
    """The stage drives 100 and 140 in turn, so the DC is 20 once both have been seen."""
    swing = {
        "glsl": shader("swing", "return code + 40 * frame;"),
        "python": lambda codes, context: codes + 40 * context.frame,
        "period": 2,
    }
    coupled = adding({"inversion": "frame", "row_coupling": 0.5}, swing=swing)
    lowered = [100, 140, *[90, 130] * 5]
    expected = played(compiled_with(), "cpu", [flat(each, 2, 3) for each in lowered], "light")
    light = played(coupled, backend, [flat(100, 2, 3)] * 12, "light")
    np.testing.assert_allclose(light, expected, 1e-5)


def test_a_panel_takes_over_the_memory_of_one_with_the_same_buffers(gpu):
    first, second, other = (
        new_panel(each, GpuBackend(gpu, each))
        for each in (adding(), adding({"rise_ms": 9}, settle=8), adding(size=[1, 1]))
    )
    first.show_still(picture := grey(3))
    memory = first.memory_in(10)
    assert other.backend.copied(memory, first.backend, picture.size) is None
    second.show_still(picture, first_frame=10)
    second.take_memory(second.backend.copied(memory, first.backend, picture.size))
    first.close()
    assert [total_in(second, frame) for frame in (10, 11)] == [33, 36]
    assert second.read(Output("light"), 11).any()
    second.close()


def test_the_gpus_memory_stays_flat_and_is_all_released(gpu):
    def objects_after(panel, frames):
        for frame in frames:
            panel.show_from(grey(frame), frame)
            panel.read(Output(view="amplified"), frame)
        return live_objects(gpu)

    before = live_objects(gpu)
    with open_panel(
        adding({"rise_ms": 9, "row_coupling": 1}, show=showing_total()), "gpu"
    ) as panel:
        panel.steps_back = 2
        assert objects_after(panel, range(8)) == objects_after(panel, range(8, 30))
    assert live_objects(gpu) == before
