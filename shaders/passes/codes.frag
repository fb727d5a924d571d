// The codes of any stage: as bytes in one target, or as 16-bit samples with two pixels to a target.

#include "chain.glsl"

uniform int frame;

layout(location = 0) out uvec4 result[BITS <= 8 ? 1 : PIXELS / 2];

uvec4 four_pixels(ivec4 a, ivec4 b, ivec4 c, ivec4 d) {
#if CHANNELS == 3
    return uvec4(a.r, b.g, c.b, 0) | uvec4(a.g, b.b, d.r, 0) << 8
        | uvec4(a.b, c.r, d.g, 0) << 16 | uvec4(b.r, c.g, d.b, 0) << 24;
#else
    return uvec4(a.r, b.r, c.r, d.r) | uvec4(a.g, b.g, c.g, d.g) << 8
        | uvec4(a.b, b.b, c.b, d.b) << 16 | uvec4(a.a, b.a, c.a, d.a) << 24;
#endif
}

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
#if BITS <= 8
    result[0] = four_pixels(codes[0], codes[1], codes[2], codes[3]);
#else
    result[0] = two_pixels(codes[0], codes[1]);
#if PIXELS == 4
    result[1] = two_pixels(codes[2], codes[3]);
#endif
#endif
}
