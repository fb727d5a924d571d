"""What a physical effect provides: its keys, a numpy twin and a shader."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from emulator._base.arrays import Array
from emulator._base.coords import Coords
from emulator._base.glsl_values import Code, Constant
from emulator._base.picture import Size

Quantity = Literal["drive", "voltage", "luminance"]
"""What an effect changes. The drive is in codes, and the voltage is a share of full drive. The
luminance is a share of the subpixel's full light."""


@dataclass(frozen=True, eq=False)
class PanelShader:
    """A file in shaders/panel, and the values that it is compiled with."""

    file: str
    constants: Mapping[str, Constant | Code] = field(default_factory=dict)
    tunable: Mapping[str, Constant] = field(default_factory=dict)
    """More constants, which become uniforms while sliders may change them."""
    tables: Mapping[str, Array] = field(default_factory=dict)
    """Each is float32 of (channels, entries). After the line `NAME_TABLE`, the shader reads the
    bits of an entry as `name(index)`."""


def _no_buffer(name: str) -> Array:
    raise AssertionError(f"the light needs the buffer {name}, but was given only drive codes")


@dataclass(frozen=True, eq=False)
class EffectContext:
    """When and where on the panel a block of subpixels is."""

    coords: Coords
    panel_size: Size
    polarity: Callable[[], Array]
    """A function that gives each subpixel's sign in this frame, and 0 for one that is missing."""
    row_dc: Array
    """The DC of each row in drive codes, as (1, rows, 1), if an effect reads it."""
    buffer: Callable[[str], Array] = _no_buffer
    """A function from a buffer's name to its (rows, columns, 4) cells in this frame."""


class Effect:
    """An effect that changes one quantity of each subpixel on the way from its code to its light.

    Its shader defines `vec4 apply_NAME(vec4 value, ivec2 pixel, int frame)`, where NAME is the
    name of the file. A luminance effect must be linear in the value, because it is given the
    crystal's mean over the frame.
    """

    CHANGES: ClassVar[Quantity]
    IS_EVEN: ClassVar[bool] = False
    """Whether the result depends only on the value, the channel and the polarity. If all effects
    are even, the light view can be one look-up table."""
    READS: ClassVar[tuple[str, ...]] = ()
    """The textures of the plan that its shader reads."""

    @property
    def shows_polarity(self) -> bool:
        """Whether the two polarities give different light, so that a cycle must have both."""
        return False

    def apply(self, values: Array, context: EffectContext) -> Array:
        """The numpy twin. It takes and gives floats of (channels, rows, columns)."""
        raise NotImplementedError

    def shader(self) -> PanelShader:
        raise NotImplementedError
