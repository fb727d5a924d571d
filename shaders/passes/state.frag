// Where the crystals are after one frame, or with AT_REST where they are heading in it.

#include "frame.glsl"

layout(location = 0) out uvec4 next[FLOAT_TEXTURES];

void main() {
    mat4 after;
#if AT_REST
    ivec4 unchanging[4];
    run_static(this_group(), unchanging);
    after = targets_in(unchanging, this_group(), frame);
#else
    Pixel pixels[4];
    run_panel(this_group(), pixels, after);
#endif
    STORE(after, next, 0)
}
