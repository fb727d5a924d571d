"""Test patterns, exact at any size and depth."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from emulator._base.arrays import Array, code_dtype, rounded, rounded_ratio
from emulator._base.errors import InputError, quoted
from emulator._base.picture import Picture, Size
from emulator._base.validation import suggestion
from emulator._sources.patterns.lettering import LINE_HEIGHT, lettering
from emulator._sources.patterns.on_black import draw_stars, draw_subtitles, draw_window
from emulator._sources.patterns.shapes import draw_shapes
from emulator._sources.patterns.still_life import draw_still_life
from emulator._sources.source import Reader

_DEMO_BANDS = (0, 52, 68, 88, 100)
"""The edges of the four bands of `demo`, in percent of its height."""

_HUES = np.array([[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1], [1, 0, 1], [1, 1, 0]])
_CHART = """
    735244 c29682 627a9d 576c43 8580b1 67bdaa  d67e2c 505ba6 c15a63 5e3c6c 9dbc40 e0a32e
    383d96 469449 af363c e7c71f bb5695 0885a1  f3f3f2 c8c8c8 a0a0a0 7a7a79 555555 343434
"""
"""The usual sRGB values of the 24-patch ColorChecker."""
_SENTENCE = "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG  0123456789  |||  MINIMUM  "
_EDGE_SPEED, _STAR_SPEED, _SHAPES_SPEED = 8, 4, 16
_GROWING_FRAMES = 360
_MOST_STARS = 9999


@dataclass(frozen=True)
class PatternField:
    """The area that a pattern fills, and the pattern's arguments.

    A pattern returns codes from 0 to `white`, in an array that broadcasts to (rows, columns, 3).
    """

    width: int
    height: int
    white: int
    values: tuple[int, ...] = ()
    """The numbers that the user typed after the pattern's name."""
    frame: int = 0

    @property
    def size(self) -> Size:
        return self.width, self.height

    @property
    def x(self) -> Array:
        return np.arange(self.width).reshape(1, -1, 1)

    @property
    def y(self) -> Array:
        return np.arange(self.height).reshape(-1, 1, 1)

    @property
    def grey(self) -> int:
        return (self.white + 1) // 2

    def value(self, default: int) -> int:
        return self.values[0] if self.values else default

    def code(self, eight_bit: Array) -> Array:
        """Scale 8-bit codes to the field's bit depth."""
        return rounded_ratio(eight_bit * self.white, 255)

    def white_where(self, ink: Array) -> Array:
        """Turn (rows, columns) booleans into white on black."""
        return ink[..., np.newaxis] * code_dtype(self.white)(self.white)

    def filled(self, pattern: Array) -> Array:
        return np.broadcast_to(pattern.astype(code_dtype(self.white)), (self.height, self.width, 3))


Draw = Callable[[PatternField], Array]


@dataclass(frozen=True)
class Pattern:
    draw: Draw
    description: str
    argument: str
    """How the list of patterns shows the optional argument, such as "[:N]"."""
    value_counts: tuple[int, ...]
    """How many numbers may follow the name."""
    largest: int | None
    """The largest number that may follow the name. None stands for the code of white."""
    frames: Callable[[PatternField], int]
    """Gives the number of frames after which it repeats. That is 1 for a still."""


PATTERNS: dict[str, Pattern] = {}


def _pattern(
    description: str,
    argument: str = "",
    value_counts: tuple[int, ...] = (0,),
    name: str = "",
    largest: int | None = None,
    frames: Callable[[PatternField], int] = lambda _: 1,
) -> Callable[[Draw], Draw]:
    def register(draw: Draw) -> Draw:
        key = name or draw.__name__.replace("_", "-")
        PATTERNS[key] = Pattern(draw, description, argument, value_counts, largest, frames)
        return draw

    return register


def _one_round(speed: int) -> Callable[[PatternField], int]:
    return lambda field: _loop(field, speed) // speed


def _steps(position: Array, count: int) -> Array:
    """Divide the positions into equal bands, numbered from 0 to count − 1.

    If there are fewer positions than bands, evenly spaced numbers are picked, including both ends.
    """
    if position.size >= count:
        return position * count // position.size
    return rounded_ratio(position * (count - 1), max(1, position.size - 1))


@_pattern("every grey, from black on the left to white")
def ramp(field: PatternField) -> Array:
    return _steps(field.x, field.white + 1)


@_pattern("every grey, from black at the top to white")
def ramp_vertical(field: PatternField) -> Array:
    return _steps(field.y, field.white + 1)


@_pattern("ramps of grey, R, G, B, C, M and Y, from left to right")
def color_ramps(field: PatternField) -> Array:
    return _HUES[_steps(field.y, 7)[..., 0]] * ramp(field)


@_pattern("the same ramps, from top to bottom")
def color_ramps_vertical(field: PatternField) -> Array:
    return _HUES[_steps(field.x, 7)[..., 0]] * ramp_vertical(field)


@_pattern("the darkest N codes (16), where a shifted mapping merges levels", "[:N]", (0, 1))
def near_black(field: PatternField) -> Array:
    return _steps(field.x, max(1, field.value(16)))


@_pattern("the brightest N codes (16), where conventional FRC merges levels", "[:N]", (0, 1))
def near_white(field: PatternField) -> Array:
    return field.white + 1 - max(1, field.value(16)) + near_black(field)


@_pattern("R, G, B and grey darkening downwards above a black band")
def above_black(field: PatternField) -> Array:
    return _ramps_above_black(field, darkening=True)


@_pattern("the same, brightening downwards")
def above_black_rising(field: PatternField) -> Array:
    return _ramps_above_black(field, darkening=False)


def _ramps_above_black(field: PatternField, darkening: bool) -> Array:
    greys = ramp_vertical(replace(field, height=field.height - field.height // 4))
    greys = np.pad(
        field.white - greys if darkening else greys, ((0, field.height // 4), (0, 0), (0, 0))
    )
    return _HUES[[1, 2, 3, 0]][_steps(field.x, 4)[..., 0]] * greys


@_pattern("one colour everywhere (mid-grey)", "[:CODE or :R,G,B]", (0, 1, 3))
def flat(field: PatternField) -> Array:
    return np.array(field.values or field.grey)


@_pattern("a flat field of black")
def black(field: PatternField) -> Array:
    return np.array(0)


@_pattern("a flat field of white")
def white(field: PatternField) -> Array:
    return np.array(field.white)


def _one_polarity(field: PatternField, phase: Array) -> Array:
    return (1 - phase % 2) * field.value(field.grey)


@_pattern(
    "one polarity of dot inversion on an RGB panel: flickers with a vcom_offset", "[:CODE]", (0, 1)
)
def inversion_dot(field: PatternField) -> Array:
    return _one_polarity(field, field.y + 3 * field.x + np.arange(3))


@_pattern("the same for 2-dot inversion", "[:CODE]", (0, 1))
def inversion_2_dot(field: PatternField) -> Array:
    return _one_polarity(field, field.y // 2 + 3 * field.x + np.arange(3))


@_pattern("the same for 1+2-dot inversion", "[:CODE]", (0, 1), "inversion-1+2-dot")
def inversion_1_2_dot(field: PatternField) -> Array:
    return _one_polarity(field, (field.y + 1) // 2 + 3 * field.x + np.arange(3))


@_pattern("the same for column inversion", "[:CODE]", (0, 1))
def inversion_column(field: PatternField) -> Array:
    return _one_polarity(field, 3 * field.x + np.arange(3))


@_pattern("the same for row inversion", "[:CODE]", (0, 1))
def inversion_row(field: PatternField) -> Array:
    return _one_polarity(field, field.y)


def _bars(field: PatternField, *positions: Array) -> Array:
    phase = sum(position // max(1, field.value(1)) for position in positions)
    return np.asarray((1 - phase % 2) * field.white)


@_pattern("white and black columns, N pixels wide (1)", "[:N]", (0, 1))
def grille(field: PatternField) -> Array:
    return _bars(field, field.x)


@_pattern("white and black rows, N pixels high (1)", "[:N]", (0, 1))
def grille_horizontal(field: PatternField) -> Array:
    return _bars(field, field.y)


@_pattern("white and black squares, N pixels a side (1)", "[:N]", (0, 1))
def checker(field: PatternField) -> Array:
    return _bars(field, field.x, field.y)


@_pattern("rings that reach one line a pixel at the middle of the far edges")
def zone_plate(field: PatternField) -> Array:
    side = max(field.width, field.height)
    squared = (field.x - field.width // 2) ** 2 + (field.y - field.height // 2) ** 2
    wave = rounded(field.white * (1 + np.cos(np.pi * np.arange(2 * side) / side)) / 2 + 1e-9)
    return wave[squared % (2 * side)]


@_pattern("text with one-pixel strokes: black on white, white on black, and in colours")
def text(field: PatternField) -> Array:
    line, number = lettering(_SENTENCE), field.y // LINE_HEIGHT
    # Each line is shifted by an odd amount, so that strokes fall on both odd and even columns.
    ink = line[field.y % LINE_HEIGHT, (field.x + 91 * number) % line.shape[1]]
    style = _steps(field.y[: -(-field.height // LINE_HEIGHT)], 4)[number[..., 0], 0, 0]
    pens = np.array([[0, 0, 0], [1, 1, 1], [0, 1, 0], [1, 0, 0]], np.uint16)[style]
    papers = np.array([[1, 1, 1], [0, 0, 0], [0, 0, 0], [1, 1, 1]], np.uint16)[style]
    return np.where(ink, pens, papers) * field.white


@_pattern("a chart of 24 natural colours and greys")
def chart(field: PatternField) -> Array:
    patches = np.frombuffer(bytes.fromhex(_CHART), np.uint8).reshape(4, 6, 3).astype(int)
    return field.code(patches)[_steps(field.y, 4)[..., 0], _steps(field.x, 6)[..., 0]]


@_pattern("every code of each channel in a patch, for `inspect --source` to learn a device from")
def codes(field: PatternField) -> Array:
    count = field.white + 1
    # Make the patches' short side as long as possible: it limits the tile that can be learnt.
    columns = max(
        range(1, count + 1), key=lambda n: min(field.width // n, field.height // -(-count // n))
    )
    patch = _steps(field.y, -(-count // columns)) * columns + _steps(field.x, columns)
    # Odd factors reach every code. They differ, to reveal a device that mixes the channels.
    return (patch * np.array([1, 3, -5]) + count * np.arange(3) // 3) % count


@_pattern("glossy balls on a table: a picture to judge by eye")
def still_life(field: PatternField) -> Array:
    return rounded(field.white * draw_still_life(field.width, field.height))


@_pattern(
    "a bar that moves 8 pixels a frame over four pairs of greys, from N% across (0)",
    "[:N]",
    (0, 1),
    frames=_one_round(_EDGE_SPEED),
)
def moving_edge(field: PatternField) -> Array:
    pairs = field.code(np.array([[0, 255], [64, 192], [0, 64], [192, 255]]))
    left = field.width * field.value(0) // 100 + _EDGE_SPEED * field.frame
    inside = (field.x - left) % _loop(field, _EDGE_SPEED) < max(1, field.width // 4)
    return pairs[_steps(field.y, 4), inside.astype(int)]


def _loop(field: PatternField, speed: int) -> int:
    """Return the distance in pixels after which a pattern that moves at this speed repeats."""
    return max(2, -(-field.width // speed)) * speed


def _moved(field: PatternField, still: Array, speed: int) -> Array:
    """Move a pattern to the right. What leaves the picture comes back in on the left."""
    spare = _loop(field, speed) - field.width
    looped = np.pad(still, ((0, 0), (0, spare), (0, 0)))
    return np.roll(looped, speed * field.frame, axis=1)[:, : field.width]


@_pattern("a white window of N% of the area (10), on black", "[:N]", (0, 1), largest=100)
def window(field: PatternField) -> Array:
    return field.white_where(draw_window(field.size, field.value(10)))


@_pattern(
    "a white window on black, which grows to fill the picture and shrinks again",
    frames=lambda _: _GROWING_FRAMES,
)
def growing_window(field: PatternField) -> Array:
    """Its sides run evenly between a tenth of the picture's and all of it, starting halfway."""
    side = 1 - 0.9 * abs((2 * field.frame / _GROWING_FRAMES + 0.5) % 2 - 1)
    return field.white_where(draw_window(field.size, 100 * side**2))


@_pattern(
    "shapes and words that move 16 pixels a frame (white on black)",
    "[:PAPER,INK]",
    (0, 2),
    frames=lambda field: max(2, field.width // math.gcd(field.width, _SHAPES_SPEED)),
)
def moving_shapes(field: PatternField) -> Array:
    """They wrap around at the picture's very edge, as the pursuit view does, so it has no seam."""
    codes = np.array(field.values or (0, field.white), code_dtype(field.white))
    ink = np.roll(draw_shapes(field.size), _SHAPES_SPEED * field.frame, axis=1)
    return np.where(ink, codes[1], codes[0])[..., np.newaxis]


@_pattern(
    "a white box of N% of the area (2) that moves 8 pixels a frame, on black",
    "[:N]",
    (0, 1),
    largest=100,
    frames=_one_round(_EDGE_SPEED),
)
def moving_box(field: PatternField) -> Array:
    return _moved(field, window(replace(field, values=(field.value(2),))), _EDGE_SPEED)


@_pattern(
    "N stars (20) on black; the first is white, in the middle",
    "[:N or :N,SEED]",
    (0, 1, 2),
    largest=_MOST_STARS,
)
def stars(field: PatternField) -> Array:
    seed = field.values[1] if len(field.values) > 1 else 0
    scaled = field.code(np.arange(256)).astype(code_dtype(field.white))
    return scaled[draw_stars(field.size, field.value(20), seed)][..., np.newaxis]


@_pattern(
    "the same, moving 4 pixels a frame",
    "[:N or :N,SEED]",
    (0, 1, 2),
    largest=_MOST_STARS,
    frames=_one_round(_STAR_SPEED),
)
def moving_stars(field: PatternField) -> Array:
    return _moved(field, stars(field), _STAR_SPEED)


@_pattern("two lines of white subtitles on black")
def subtitles(field: PatternField) -> Array:
    return field.white_where(draw_subtitles(field.size))


@_pattern("4x4 white and black rectangles, on which ANSI contrast is measured")
def checker_ansi(field: PatternField) -> Array:
    return (1 - (_steps(field.x, 4) + _steps(field.y, 4)) % 2) * field.white


def _numbered_whites(field: PatternField) -> Array:
    steps = near_white(replace(field, values=(8,)))
    pixels = field.filled(steps).copy()
    for code, left in zip(*np.unique(steps, return_index=True), strict=True):
        ink = lettering(f" {code}").repeat(2, axis=0).repeat(2, axis=1)
        area = pixels[: ink.shape[0], left : left + ink.shape[1]]
        area[ink[: area.shape[0], : area.shape[1]]] = field.grey
    return pixels


@_pattern("a vertical ramp, near-white steps, colour ramps and text, once in each half")
def demo(field: PatternField) -> Array:
    half = replace(field, width=-(-field.width // 2))  # Twice the same, for the A/B split.
    edges = [field.height * percent // 100 for percent in _DEMO_BANDS]
    parts: list[Callable[[PatternField], Array]] = [
        lambda band: band.code(99 - _steps(band.y, 32)),
        _numbered_whites,
        color_ramps,
        text,
    ]
    bands = [
        (band := replace(half, height=bottom - top)).filled(part(band))
        for part, top, bottom in zip(parts, edges, edges[1:], strict=False)
        if bottom > top
    ]
    return np.tile(np.concatenate(bands), (1, 2, 1))[:, : field.width]


def pattern_reader(spec: str, size: Size, bits: int) -> Reader:
    """Open a pattern. `spec` is NAME, or NAME:VALUE for a pattern that takes a value."""
    name, _, argument = spec.lower().replace("colour", "color").partition(":")
    if name not in PATTERNS:
        raise InputError(
            f"there is no pattern {quoted(name)}. {suggestion(name, list(PATTERNS))}"
            "`panelemu patterns` lists them."
        )
    pattern, top = PATTERNS[name], 2**bits - 1
    draw, counts = pattern.draw, pattern.value_counts
    largest = pattern.largest or top
    words = argument.split(",") if argument else []
    if len(words) not in counts or not all(
        word.isascii() and word.isdigit() and len(word) < 6 and int(word) <= largest
        for word in words
    ):
        wanted = f"whole numbers from 0 to {largest}" if len(counts) > 1 else "no value"
        usage = f"{pattern.argument} {pattern.description}".strip()
        raise InputError(f"pattern:{name} takes {wanted}, not {quoted(argument)}: {usage}.")
    field = PatternField(*size, top, tuple(map(int, words)))

    def load(frame: int) -> Picture:
        pixels = field.filled(draw(replace(field, frame=frame)))
        return Picture(np.moveaxis(np.ascontiguousarray(np.moveaxis(pixels, 2, 0)), 0, 2), top)

    return Reader.of(pattern.frames(field), load)
