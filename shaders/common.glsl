// The words and helpers that every shader shares.
//
//   group         four source pixels in a row, which one fragment handles. On a software renderer
//                 most of a fragment's cost is fixed, so sharing it halves the time.
//   BITS          the depth of the codes at the end of this pass. MAXIMA has each channel's top.
//   PIXELS        the pixels in a group there: 4, or 2 once they have been paired.
//   CHANNELS      3, or 4 with W. Codes are always an ivec4; without W its w means nothing.
//   word          32 bits of a texture.
//   packed pixel  a monitor pixel in one word.
//
// A render target has one texel for each group. Its row 0 is the picture's top row.
// Upper-case names that no file defines are the profile's constants, set at compile time.
// A driver may keep an unused uniform active, so a pass declares only those that it is given.

// Loops over a group are spelled out, so that `i` is a constant and arrays stay in registers.
#define WITH_I(value, statement) { const int i = value; statement; }
#define EACH_OF_TWO(statement) WITH_I(0, statement) WITH_I(1, statement)
#define EACH_OF_FOUR(statement) EACH_OF_TWO(statement) WITH_I(2, statement) WITH_I(3, statement)

// Reads the texel at `place` of a texture whose filter is NEAREST. It gives what texelFetch would,
// and takes a quarter less time on llvmpipe.
#define TEXEL(sampler, place, size) textureLod(sampler, (vec2(place) + 0.5) * (1.0 / vec2(size)), 0.0)

// `/` and `%` are defined only for operands that are not negative, so they are done unsigned.
int wrapped(int value, int period) {
    return int(uint(value) % uint(period));
}

// round(numerator / denominator), with halves rounded up.
ivec4 rounded_ratio(uvec4 numerator, ivec4 denominator) {
    return ivec4((numerator + uvec4(denominator / 2)) / uvec4(denominator));
}

// round(value * to / from) for values up to `from`, where `to` has at most `to_bits` bits.
ivec4 rescaled(ivec4 value, ivec4 from, ivec4 to, int to_bits) {
    // With an odd `from`, no result is closer to a tie than 1 / (2 * from). A fixed-point factor
    // whose error stays below that is exact, and much cheaper than a division.
    int shift = 32 - to_bits;
    if ((from & 1) == ivec4(1) && all(lessThan(uvec4(from) * uvec4(from), uvec4(1u << shift)))) {
        uvec4 factor = ((uvec4(to) << shift) + uvec4(from / 2)) / uvec4(from);
        return ivec4((uvec4(value) * factor + (1u << (shift - 1))) >> shift);
    }
    return rounded_ratio(uvec4(value) * uvec4(to), from);
}

// numerator / denominator, for a quotient below 2^20 and a numerator below 2^30. A float gets within
// one of it, and is much quicker on llvmpipe than dividing by an integer that is not a constant.
int floor_ratio(int numerator, int denominator) {
    int guess = int(float(numerator) * (1.0 / float(denominator)));
    int left_over = numerator - guess * denominator;
    return guess + int(left_over >= denominator) - int(left_over < 0);
}
