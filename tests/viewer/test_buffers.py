"""Looking at buffers and the backlight: heat maps, the probe and the backlight view."""

from contextlib import closing

import moderngl
import numpy as np
import pytest

from emulator import Emulator, load_profile
from emulator._render.gpu.heat import HEAT_COLOURS
from emulator._render.gpu.late_read import LateRead
from emulator._viewer.overlay.drawing import Overlay
from emulator._viewer.overlay.probe import buffer_lines, light_lines, probe_lines
from emulator._viewer.pane import ProfileRef
from emulator._viewer.platform.events import Drop, Move
from emulator._viewer.settings import BufferValue
from tests.support.buffers import constant, profile_of
from tests.support.data import live_objects, noise
from tests.viewer.support import IMAGE, rendered, summing_profile, sums

pytestmark = pytest.mark.filterwarnings("ignore::emulator.EmulatorWarning")

LOWEST, HIGHEST = -(2**31), 2**31 - 1


def holding(cells, **panel):
    profile = profile_of(panel, cells=constant(cells))
    return ProfileRef("own", loaded=profile)


def coloured(values, lowest, highest, size=(48, 36)):
    """The heat map of (rows, columns) values, over a picture of this size."""
    rows, columns = (np.arange(n) * c // n for n, c in zip(size[::-1], values.shape, strict=True))
    shares = (values[np.ix_(rows, columns)] - lowest) / max(highest - lowest, 1)
    stops = np.linspace(0, 1, len(HEAT_COLOURS))
    return np.dstack([np.interp(shares, stops, each) for each in np.transpose(HEAT_COLOURS)])


def is_near(picture, wanted):
    return picture.shape == wanted.shape and np.abs(picture - wanted).max() < 0.51


def legend(viewer):
    return viewer.painter.heat_maps.legend(waits=True)


@pytest.mark.parametrize("shape", [(1, 1), (5, 7), (1, 17), (33, 300), (257, 3)])
def test_a_heat_map_shows_each_value_between_its_own_extremes(bench, shape):
    cells = np.random.default_rng(shape).integers(-1000, 1000, (*shape, 4))
    cells[..., 1] -= 10**9
    cells[0, 0, 2], cells[-1, -1, 2] = HIGHEST, LOWEST
    cells[-1, -1, 3] = 1001
    viewer = bench(profile=holding(cells), allow_python=True)
    plain = viewer.picture()
    for letter, values in zip("xyzw", np.moveaxis(cells, 2, 0), strict=True):
        assert is_near(viewer.do("j"), coloured(values, values.min(), values.max()))
        assert legend(viewer).range == (values.min(), values.max())
        assert legend(viewer).title == f"cells.{letter}  ·  {shape[1]}×{shape[0]} cells"
    assert np.array_equal(viewer.do("j"), plain) and legend(viewer) is None


def test_a_heat_map_follows_feedback_and_zooms(bench):
    viewer = bench(profile=summing_profile(), heat_map=BufferValue("total", 1))
    wanted = [coloured(each, each.min(), each.max()) for each in sums([IMAGE] * 4)[..., 1]]
    assert is_near(viewer.play(3), np.array(wanted[:3]))
    assert is_near(viewer.do(",", "+"), wanted[2][9:27, 12:36].repeat(2, 0).repeat(2, 1))
    lens = viewer.do("0", ".", Move((20, 15)), "m")[9:21, 14:26]
    assert is_near(lens, np.tile(wanted[3][15, 20], (12, 12, 1)))
    viewer.do("x")
    assert legend(viewer).range == (7, 7) and "--stage total.y" in viewer.command()


def test_after_rgbw_pairing_a_cell_covers_both_of_its_source_pixels(bench):
    np.save("odd.npy", IMAGE[:, :47])
    cells = np.arange(36 * 24).reshape(36, 24) * 37 % 101
    profile = profile_of(rgbw={}, cells=constant(cells) | {"buffer": "picture"})
    viewer = bench("odd.npy", ProfileRef("own", loaded=profile), allow_python=True)
    assert is_near(viewer.do("j"), coloured(cells, 0, 100))
    for x in (8, 9, 46):
        row = buffer_lines(viewer.session.sides.a.panel, x, 3, 0)[2].split()
        assert row[1:4] == ["3", str(x // 2), str(cells[3, x // 2])]


def test_both_sides_share_a_scale_and_their_difference_is_exact(bench):
    a = np.array([[0, 5, LOWEST], [7, 7, 100]])
    b = np.array([[0, 6, HIGHEST], [7, 2**30, 100]])
    viewer = bench(profile=holding(a), versus=holding(b), size=(100, 36), allow_python=True)
    both = viewer.do("j", "A")
    assert is_near(both[:, :48], coloured(a, LOWEST, HIGHEST))
    assert is_near(both[:, 52:], coloured(b, LOWEST, HIGHEST))
    gaps = coloured(np.abs(a - b), 0, 2**32 - 1) * (a != b).repeat(18, 0).repeat(16, 1)[..., None]
    assert is_near(viewer.do("A")[:, 26:74], gaps)
    assert legend(viewer).range == (0, 2**32 - 1) and "difference in" in legend(viewer).title


@pytest.mark.parametrize("other", ["ideal", np.zeros((3, 3), int)], ids=["none", "another size"])
def test_a_side_b_without_the_buffer(bench, other):
    cells = np.array([[0, 1], [2, 3]])
    versus = ProfileRef(other) if isinstance(other, str) else holding(other)
    viewer = bench(profile=holding(cells), versus=versus, allow_python=True)
    right = rendered("ideal") if isinstance(other, str) else coloured(other, 0, 3)
    assert is_near(viewer.do("j"), np.hstack([coloured(cells, 0, 3)[:, :24], right[:, 24:]]))
    assert is_near(viewer.do("A", "A", "m", "m"), coloured(cells, 0, 3))
    assert "side A alone" in legend(viewer).note


def test_choosing_a_buffer(bench):
    viewer = bench(profile="mini-led")
    viewer.do("k", "k")
    assert viewer.notice() == "x bypasses levels, and j shows its buffer"
    titles = [viewer.do(key).any() and legend(viewer).title for key in "jkjjk"]
    assert [title.split()[0] for title in titles] == [
        "levels.x",
        "zones.x",
        "zones.y",
        "zones.z",
        "levels.z",
    ]
    assert titles[3] == "zones.z  ·  the mean  ·  32×18 cells" and "heat map" in viewer.status()
    viewer.do("e")
    assert "no exposure" in viewer.notice()
    assert np.array_equal(viewer.do("v"), rendered("mini-led"))
    viewer.do("j", Drop(summing_profile()))
    assert "no buffer levels" in viewer.notice() and legend(viewer) is None
    (viewer := bench()).do("j")
    assert "no buffer to show" in viewer.notice()


def test_the_backlight_view_is_there_for_panels_that_have_one(bench):
    viewer = bench(
        profile=holding([[0, 4095, 1024]], backlight="cells", spread=[]), allow_python=True
    )
    for keys, gain in (("eV", 1), ("ee", 2)):
        levels = np.minimum(gain * np.array([0, 1, 1024 / 4095]), 1).repeat(16)
        assert is_near(viewer.do(*keys), np.tile(255 * levels[:, None] ** (1 / 2.2), (36, 1, 3)))
    assert "backlight view" in viewer.status() and "exposure ×2" in viewer.status()
    assert (viewer.do("6") == 255).all()
    viewer.do("p")
    assert "no panel.backlight" in viewer.notice() and "light view" in viewer.status()
    assert "exposure ×1.41" in viewer.status()
    viewer.do("V")
    assert "source view" in viewer.status()


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--view backlight", "--view backlight needs a profile with panel.backlight"),
        ("-p mini-led --stage level", "Did you mean levels"),
        ("-p mini-led --stage boost", "Its buffers are zones, levels"),
        ("-p mini-led --stage zones.r", "x, y, z and w"),
        ("-p mini-led --stage zones.", "x, y, z and w"),
    ],
)
def test_what_the_profile_lacks_is_refused_before_a_window_opens(cli, more, words):
    assert words in cli(f"view {more}", status=2).err


def test_the_probe_gives_the_cell_that_the_heat_map_shows_and_the_backlight(bench):
    cells = np.random.default_rng(0).integers(0, 4096, (5, 7, 4))
    cells[..., 1:3] = LOWEST, HIGHEST
    cells[0, 0, 0] = 0
    viewer = bench(profile=holding(cells, backlight="cells", spread=[]), allow_python=True)
    viewer.picture()
    panel = viewer.session.sides.a.panel
    for x, y in ((47, 35), (6, 8), (7, 7), (0, 0)):
        row, column = y * 5 // 36, x * 7 // 48
        wanted = ["cells", *map(str, (row, column, *cells[row, column]))]
        assert buffer_lines(panel, x, y, 0)[2].split() == wanted
        _, backlight, _, frame, _ = map(str.split, light_lines(panel, x, y, 0, True))
        assert float(backlight[1]) == pytest.approx(cells[row, column, 0] / 4095, rel=1e-3)
    assert frame == ["frame", "0", "–", "–"]
    assert [line.split()[0] for line in probe_lines(panel, 0, 0, 0)[1:]] == ["input", "drive"]


def test_with_feedback_the_probe_describes_the_frame_that_is_shown(bench):
    viewer = bench(profile=ProfileRef(summing_profile(), {"shown.period": 2}))
    twin, wanted = Emulator(load_profile("sum.toml")), sums([IMAGE] * 6)[:, 5, 7]
    viewer.play(5)
    for key, frame in ((" ", 5), (",", 4), (",", 3)):
        viewer.do(key)
        panel, codes = viewer.session.sides.a.panel, [*map(str, wanted[frame])]
        assert probe_lines(panel, 7, 5, frame)[-1].split() == ["shown", "8", *codes]
        assert buffer_lines(panel, 7, 5, frame)[2].split()[:6] == ["total", "5", "7", *codes]
        luminance = float(light_lines(panel, 7, 5, frame, True)[-1].split()[1])
        assert luminance == pytest.approx(twin.render(IMAGE, frame, "light")[5, 7, 1], rel=1e-3)


@pytest.fixture
def waits(gpu, monkeypatch):
    """Lists every call that would wait for a result from the GPU, which here never catches up."""
    calls = []

    def count(kind, name, is_late=lambda *_: False):
        real = getattr(kind, name)

        def counting(own, *arguments, **keywords):
            calls.extend([] if is_late(*arguments) else [name])
            return real(own, *arguments, **keywords)

        monkeypatch.setattr(kind, name, counting)

    for kind in (moderngl.Framebuffer, moderngl.Texture, moderngl.Buffer):
        count(kind, "read")
        count(kind, "read_into", lambda target, *_: isinstance(target, moderngl.Buffer))
    count(moderngl.Query, "__enter__")
    monkeypatch.setattr(LateRead, "has_passed", lambda *_: False)
    return calls


def test_no_frame_waits_for_the_gpu_without_python_or_the_probe(bench, gpu, waits):
    np.save("clip.npy", noise(5, 36, 48, 3))
    smooth = ProfileRef("mini-led", {"levels.fall": 0.5})
    viewer = bench("clip.npy", smooth, versus=smooth, allow_python=True)
    session = viewer.session
    viewer.canvas.read = lambda: None  # Only the test would read the window.

    def waits_after(*keys):
        waits.clear()
        viewer.do(*keys)
        for _ in range(2):
            session.tick(exact=True)
            viewer.picture()
            overlay.draw(viewer.canvas, 1, [], [])
        return len(waits)

    with closing(Overlay(gpu, session, viewer.painter)) as overlay:
        for keys in ("", "m", "V", "j", "k", "AA", ",", "v", "vam", "w"):
            assert waits_after(*keys) == 0, keys
        session.sides.tune("levels.lowest", 0.2)
        assert not waits and waits_after("w") == 0
        assert waits_after("i") > 0 == waits_after("i")
        session.sides.show(holding([[1]], backlight="cells", spread=[]), None, "split")
        assert waits_after() > 0


def test_the_legend_and_the_magnifier_catch_up_once_the_gpu_has(bench, gpu, monkeypatch):
    np.save("clip.npy", np.repeat(np.uint8([9, 20, 20]), 36 * 48 * 3).reshape(3, 36, 48, 3))
    viewer = bench("clip.npy", summing_profile(), heat_map=BufferValue("total"))
    before, maps = live_objects(gpu), viewer.painter.heat_maps
    with monkeypatch.context() as patch:
        patch.setattr(LateRead, "has_passed", lambda *_: False)
        for key in "m..":
            viewer.do(key)
            assert maps.legend().range is None
        viewer.do("v")
        assert viewer.painter.lens_exposure(2) == 1
    for _ in range(2):
        viewer.do("j")
        ranges = maps.legend().range
        viewer.do("v")
        gpu.finish()
    assert ranges == ((3 * 114 + 21) & 255,) * 2 and viewer.painter.lens_exposure(2) > 2
    viewer.close()
    viewer.canvas.release()
    assert live_objects(gpu) == before
