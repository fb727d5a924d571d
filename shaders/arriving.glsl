// The codes that arrive at a pass, from a boundary or from the source, and what a stage knows of
// its place. A pass that is given neither has no `read_group`.

#include "common.glsl"
#include "tables.glsl"

uniform ivec2 source_size;  // In source pixels.

// The group and row that the target's first texel stands for.
uniform ivec2 origin;

ivec2 this_group() {
    return origin + ivec2(gl_FragCoord.xy);
}

ivec2 current_group;
int current_lane;     // The pixel's place in its group. It is a constant once calls are inlined.
ivec2 current_pixel;
ivec4 current_code;

#ifdef BOUNDARY_BITS
#include "boundary.glsl"

void read_group(ivec2 group, out ivec4 codes[4]) {
    current_group = group;
    EACH_OF_FOUR(codes[i] = i < BOUNDARY_PIXELS ? BOUNDARY_PIXEL(boundary, i, 0) : ivec4(0))
}
#elif defined(CODE_BITS)
#include "source.glsl"
#include "input.glsl"

void read_group(ivec2 group, out ivec4 codes[4]) {
    current_group = group;
    read_source(group, codes);
    EACH_OF_FOUR(codes[i] = input_stage(codes[i]))
}
#endif
