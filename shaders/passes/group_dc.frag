// Polarity times drive code, summed over one cycle for each channel. A fragment takes every
// `stride`th group of its row, so that few sums have to be stored and fetched again.
//
// With feedback the pass RUNS_ON from frame to frame, until `dc_restarts` begins a new block.

#include "cycle.glsl"
#include "panel/inversion.glsl"

uniform int columns;
uniform int stride;
#if RESUMES
uniform usampler2D earlier0;
#endif
#ifdef RUNS_ON
uniform bool dc_restarts;
#endif

layout(location = 0) out uvec4 sums;

// Polarity flips with every frame. So the codes are summed with alternating signs, and that sum is
// multiplied once by the subpixel's polarity in frame 0.
ivec4 group_charge(ivec2 group) {
    ivec4 unchanging[4], drive[4], alternating[4], total = ivec4(0);
    run_static(group, unchanging);
    EACH_OF_FOUR(alternating[i] = ivec4(0))
    for (int each = FIRST_FRAME; each < STOP_FRAME; each++) {
        run_timed(unchanging, each, drive);
        EACH_PIXEL(alternating[i] += (1 - 2 * (each & 1)) * drive[i])
    }
    EACH_PIXEL(total += int(group.x * PIXELS + i < columns) * polarity(ivec2(group.x * PIXELS + i, group.y), 0) * alternating[i])
    return total;
}

void main() {
    vec4 total = vec4(0.0);  // A float is exact up to 2^24, and cannot overflow beyond that.
#if RESUMES
    total = uintBitsToFloat(texelFetch(earlier0, this_group(), 0));
#endif
#ifdef RUNS_ON
    if (dc_restarts) total = vec4(0.0);
#endif
    for (ivec2 group = this_group(); group.x * PIXELS < columns; group.x += stride) {
        total += vec4(group_charge(group));
    }
    sums = floatBitsToUint(total);
}
