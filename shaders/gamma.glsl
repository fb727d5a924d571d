// gamma: one look-up table per channel, from INPUT_BITS to GAMMA_BITS.

GAMMA_LUT_TABLE(gamma_lut, GAMMA_LUT_SIZE)

ivec4 gamma(ivec4 code) {
    return ivec4(gamma_lut(code.r).r, gamma_lut(code.g).g, gamma_lut(code.b).b, 0);
}
