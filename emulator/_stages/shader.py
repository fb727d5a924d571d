"""How a stage describes its GLSL to the GPU back end."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from emulator._base.arrays import Array
from emulator._base.glsl_values import Constant
from emulator._base.picture import Size


@dataclass(frozen=True, eq=False)
class UserShader:
    """GLSL that sees only what a user's stage may see. `plain_shader` makes one."""

    path: Path
    text: str
    """The source without its comments."""
    params: Mapping[str, int | float]
    table_shapes: Mapping[str, tuple[int, ...]]
    """The shape of each table, in the order in which they lie in the texture `values`."""


@dataclass(frozen=True, eq=False)
class StageShader:
    """A stage's GLSL file, with the constants and tables that it is compiled with."""

    file: str
    """A file in shaders/stages. interface.glsl in that folder says what it can rely on."""
    constants: Mapping[str, Constant] = field(default_factory=dict)
    """Each of these is defined as a macro."""
    tables: Mapping[str, Array] = field(default_factory=dict)
    """Each table is (1, 3 or 4 channels, entries) of 32-bit values. The shader reads it through a
    function of its name, `ivec4 name(int index)`."""
    needs_textures: bool = False
    """Whether even small tables are faster as textures than as uniform blocks."""
    user: UserShader | None = None
    """The source that `file` calls, if this is a `plain_shader`."""
    tunable: tuple[str, ...] = ()
    """The constants that a slider can change. They are uniforms while the panel is being tuned."""


@dataclass(frozen=True, eq=False)
class ShaderStep:
    """A pass that fills a grid of cells for a built-in stage, before the stage's own shader runs.

    The first of a stage's shaders reads its buffers. Each later one reads only the result of the
    step before it, as `partial(cell)`. See shaders/stages/interface.glsl.
    """

    shader: StageShader
    size: Callable[[Size], Size]
    """A function from the size of the picture that arrives to the size of the grid."""
    reads_codes: bool = False
