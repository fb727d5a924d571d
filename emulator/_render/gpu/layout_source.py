"""The generated GLSL through which a user's stage asks which subpixels a pixel has."""

from collections.abc import Collection

from emulator._render.gpu.glsl import literal
from emulator._stages.stage import Stage

LAYOUT_NAMES = ("layout_at", "layout_size")


def layout_names(stage: Stage, own_names: Collection[str]) -> list[str]:
    """List the names that a layout adds to a user's shader, unless it has them already."""
    if stage.context.panel.layout is None or "layout" in stage.reads:
        return []
    return [name for name in LAYOUT_NAMES if name not in own_names]


def layout_declarations(index: int, stage: Stage, own_names: Collection[str]) -> str:
    """Declare `layout_names`. The tile repeats without end, also above and left of the picture."""
    if (layout := stage.context.panel.layout) is None:
        return ""
    _, rows, columns = layout.present.shape
    words = layout.row_words()
    word = " : ".join(f"Place.y == {y}u ? {each}u" for y, each in enumerate(words)) + " : 0u"
    size = literal((columns, rows))
    # `%` is defined only for operands that are not negative, so whole tiles are added first.
    declarations = {
        "layout_size": f"const ivec2 User{index}layout_size = {size};",
        "layout_at": f"ivec4 User{index}layout_at(ivec2 Pixel) {{ "
        f"uvec2 Place = uvec2(Pixel + ({size} << 20)) % uvec2({size}); "
        f"return ivec4(uvec4(({word}) >> 4u * Place.x) >> uvec4(0, 1, 2, 3)) & 1; }}",
    }
    return "".join(f"{declarations[name]}\n" for name in layout_names(stage, own_names))
