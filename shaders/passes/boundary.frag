// Writes the codes at a boundary, for the next pass. See boundary.glsl for the layout.

#include "chain.glsl"
#include "loops.glsl"

uniform int frame;

layout(location = 0) out uvec4 first;
#if BITS * CHANNELS > 32
layout(location = 1) out uvec4 second;
#endif

void main() {
    ivec4 codes[4];
    run_chain(this_group(), frame, codes);
    repeat_last_pixel(codes, PIXELS);
    uvec4 r = uvec4(0), g = uvec4(0), b = uvec4(0), w = uvec4(0);
    EACH_PIXEL(r[i] = uint(codes[i].r); g[i] = uint(codes[i].g); b[i] = uint(codes[i].b))
    EACH_PIXEL(if (CHANNELS == 4) w[i] = uint(codes[i].w))
#if BITS * CHANNELS > 32
    first = r | g << 16;
    second = b | w << 16;
#else
    first = r | g << BITS | b << (2 * BITS) | w << (CHANNELS == 4 ? 3 * BITS : 0);
#endif
#ifdef CHECKS_LOOPS
    if (loops_were_cut_short()) discard;
#endif
}
