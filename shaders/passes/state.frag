// The crystals' state at the end of this frame. With AT_REST, it is this frame's target instead.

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
