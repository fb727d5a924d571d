// Polarity times drive code, summed over a group's pixels and one cycle, for each channel.

#include "panel.glsl"

uniform int cycle;
uniform int columns;

layout(location = 0) out uvec4 sums;

ivec4 charge(ivec4 code, ivec2 group, int pixel, int in_frame) {
    bool on_panel = group.x * PIXELS + pixel < columns;
    return int(on_panel) * polarity(group, pixel, in_frame) * frc(code, group, pixel, in_frame);
}

void main() {
    ivec2 group = this_group();
    ivec4 codes[4], total = ivec4(0);
    run_chain(group, codes);
    for (int each = 0; each < cycle; each++) {
        EACH_PIXEL(total += charge(codes[i], group, i, each))
    }
    sums = uvec4(total);
}
