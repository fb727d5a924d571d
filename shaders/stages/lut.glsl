// lut and gamma: one look-up table for each channel.
//
//   lut(code)  the result for that code in each channel. W has the same values as G.

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    int white = INPUT_CHANNELS == 4 ? lut(code.w).w : 0;
    return ivec4(lut(code.r).r, lut(code.g).g, lut(code.b).b, white);
}
