// gamma: one look-up table per channel, from INPUT_BITS to GAMMA_BITS.

uniform isampler2D gamma_lut;  // [channel][code]

int gamma_entry(int channel, int code) {
    return texelFetch(gamma_lut, table_texel((channel << INPUT_BITS) + code, GAMMA_LUT_SIZE), 0).r;
}

ivec4 gamma(ivec4 code) {
    return ivec4(gamma_entry(0, code.r), gamma_entry(1, code.g), gamma_entry(2, code.b), 0);
}
