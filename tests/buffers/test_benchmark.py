"""The benchmark times a frame with feedback as the window would have to draw it."""

from collections import Counter
from contextlib import ExitStack

from emulator._benchmark import shaders


def test_every_timed_frame_measures_a_new_picture_and_moves_the_state_on(gpu, monkeypatch):
    seen, drawn, draw = [], Counter(), gpu.draw

    def count(codes, context):
        seen.append((context.buffers["count"][0, 0, 0], context.buffers["levels"][..., 0].sum()))
        return context.buffers["count"] + 1

    def counting_draw(name, *arguments):
        drawn[name] += 1
        draw(name, *arguments)

    monkeypatch.setattr(gpu, "draw", counting_draw)
    _, keys, view, _ = shaders._CASES[-1]
    own = {"python": count, "buffer": [1, 1], "reads": ["count", "levels"]}
    keys = keys | {"pipeline": [*keys["pipeline"], "count"], "count": own}
    with gpu.current(), ExitStack() as stack:
        shaders._interleaved(gpu, [shaders._frame(gpu, stack, (64, 36), keys, view)], 3)
    counts, levels = zip(*seen, strict=True)
    assert counts == (0, 1, 2, 3, 4) and len(set(levels)) == 5  # The sixth frame has not ended.
    assert drawn["screen"] == drawn["backlight_down"] == 6
