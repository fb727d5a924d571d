// gamma: one look-up table per channel, from INPUT_BITS to GAMMA_BITS.
//
// Fetches are what a software renderer spends its time on. So up to 8 bits, the table is spread
// out to hold every pair of codes, and one fetch serves two pixels.

uniform isampler2D gamma_lut;    // [channel][code]
uniform usampler2D gamma_pairs;  // [channel][second code][first code], 16 bits for each result

ivec2 gamma_entries(int channel, ivec2 codes) {
#ifdef GAMMA_PAIRS_SIZE
    int index = (((channel << INPUT_BITS) + codes.y) << INPUT_BITS) + codes.x;
    uint both = texelFetch(gamma_pairs, table_texel(index, GAMMA_PAIRS_SIZE), 0).r;
    return ivec2(both & 0xffffu, both >> 16);
#else
    ivec2 index = (channel << INPUT_BITS) + codes;
    return ivec2(
        texelFetch(gamma_lut, table_texel(index.x, GAMMA_LUT_SIZE), 0).r,
        texelFetch(gamma_lut, table_texel(index.y, GAMMA_LUT_SIZE), 0).r
    );
#endif
}

void gamma(inout ivec4 first, inout ivec4 second) {
    ivec2 red = gamma_entries(0, ivec2(first.r, second.r));
    ivec2 green = gamma_entries(1, ivec2(first.g, second.g));
    ivec2 blue = gamma_entries(2, ivec2(first.b, second.b));
    first = ivec4(red.x, green.x, blue.x, 0);
    second = ivec4(red.y, green.y, blue.y, 0);
}
