// Magnifies packed pixels by a whole factor, or draws subpixel stripes and the black matrix.

#include "common.glsl"
#include "packed.glsl"

uniform usampler2D region;  // From screen.frag, or with STRIPES from stripes.frag.
uniform ivec2 corner;       // The viewport's corner within the region, in magnified pixels.
uniform ivec2 cell;         // The size of one magnified pixel.
#if STRIPES
uniform int pitch;          // From one stripe to the next.
uniform ivec2 lit_size;     // What the black matrix leaves of a stripe.
uniform ivec4 order;        // The channel of each stripe.
#endif

layout(location = 0) out uvec4 words;

// floor(value / divisor). Exact at the sizes of a screen, and cheaper than an integer division.
int quotient(int value, int divisor) {
    return int((float(value) + 0.5) / float(divisor));
}

uint fetched(ivec2 texel, int word) {
    return texelFetch(region, min(texel, textureSize(region, 0) - 1), 0)[word];
}

uint zoomed(ivec2 position) {
    ivec2 pixel = ivec2(quotient(position.x, cell.x), quotient(position.y, cell.y));
#if STRIPES
    ivec2 within = position - pixel * cell;
    int stripe = quotient(within.x, pitch);
    bool lit = stripe < CHANNELS && all(lessThan(within - ivec2(stripe * pitch, 0), lit_size));
    uint word = fetched(pixel, order[min(stripe, 3)]);
    return lit ? word : PACKED_BLACK;
#else
    return fetched(ivec2(pixel.x >> 2, pixel.y), pixel.x & 3);
#endif
}

void main() {
    ivec2 first = corner + ivec2(gl_FragCoord.xy) * ivec2(4, 1);
    EACH_OF_FOUR(words[i] = zoomed(first + ivec2(i, 0)))
#if AS_RGB_BYTES
    words = to_rgb_bytes(words);
#endif
}
