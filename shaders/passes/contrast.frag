// The contrast within each of a group's two pairs, just before RGBW joins them. It is
// (right - left) / (right + left) in luminance.

#include "chain.glsl"

uniform int frame;

layout(location = 0) out uvec4 result;

void main() {
    ivec4 codes[4];
    run_chain(this_group(), frame, codes);
    repeat_last_pixel(codes, 4);
    vec4 luminance;
    EACH_OF_FOUR(luminance[i] = dot(vec3(3, 6, 1), pow(vec3(codes[i]) / vec3(MAXIMA), vec3(CONTRAST_GAMMA))))
    vec2 left = luminance.xz, right = luminance.yw;
    result = uvec4(floatBitsToUint((right - left) / max(right + left, 1e-20)), 0, 0);
}
