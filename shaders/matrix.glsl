// matrix: 3 x 4 in fixed point. A profile whose sum could leave 32 signed bits is refused.

ivec4 matrix(ivec4 code) {
    const int one_half = (1 << MATRIX_FRACTION_BITS) / 2;
    ivec3 total = MATRIX_FROM_RED * code.r + MATRIX_FROM_GREEN * code.g + MATRIX_FROM_BLUE * code.b
        + (MATRIX_OFFSET + one_half);
    return ivec4(clamp(total >> MATRIX_FRACTION_BITS, 0, (1 << MATRIX_BITS) - 1), 0);
}
