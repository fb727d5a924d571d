// Polarity times drive code, summed over a group's pixels and one cycle, for each channel.

#include "cycle.glsl"

uniform int columns;
#if RESUMES
uniform usampler2D earlier0;
#endif

layout(location = 0) out uvec4 sums;

ivec4 charge(ivec4 drive, ivec2 group, int pixel, int in_frame) {
    bool on_panel = group.x * PIXELS + pixel < columns;
    return int(on_panel) * polarity(group, pixel, in_frame) * drive;
}

void main() {
    ivec2 group = this_group();
    ivec4 unchanging[4], drive[4], total = ivec4(0);
#if RESUMES
    total = ivec4(texelFetch(earlier0, group, 0));
#endif
    run_static(group, unchanging);
    for (int each = frame; each < stop_frame; each++) {
        run_timed(unchanging, each, drive);
        EACH_PIXEL(total += charge(drive[i], group, i, each))
    }
    sums = uvec4(total);
}
