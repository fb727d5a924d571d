// The codes of any stage as 16-bit samples, two pixels to a target.

#include "chain.glsl"

uniform int frame;

layout(location = 0) out uvec4 result[PIXELS / 2];

uvec4 two_pixels(ivec4 a, ivec4 b) {
#if CHANNELS == 3
    return uvec4(a.r, a.b, b.g, 0) | uvec4(a.g, b.r, b.b, 0) << 16;
#else
    return uvec4(a.rb, b.rb) | uvec4(a.ga, b.ga) << 16;
#endif
}

void main() {
    ivec4 codes[4];
    run_chain(this_group(), frame, codes);
    result[0] = two_pixels(codes[0], codes[1]);
#if PIXELS == 4
    result[1] = two_pixels(codes[2], codes[3]);
#endif
}
