// matrix: a 3 x 3 colour matrix with offsets, in fixed point. A profile is refused if the sum
// could overflow 32 signed bits.
//
//   FROM_RED, FROM_GREEN, FROM_BLUE, OFFSET  the columns, with FRACTION_BITS below the point.

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    const int one_half = (1 << FRACTION_BITS) / 2;
    ivec3 total = FROM_RED * code.r + FROM_GREEN * code.g + FROM_BLUE * code.b + (OFFSET + one_half);
    return ivec4(clamp(total >> FRACTION_BITS, 0, OUTPUT_MAX), code.w);
}
