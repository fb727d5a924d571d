// A 16-bit Galois register, x^16 + x^14 + x^13 + x^11 + 1.
int shifted(int state) {
    return (state >> 1) ^ ((state & 1) * 0xB400);
}

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    // A shader has no previous pixel to go on from, so each seeds a register of its own.
    int state = (pixel.x * 4561 + pixel.y * 27941 + frame * 12979) & 0xFFFF;
    for (int step = 0; step < 16; step++) state = shifted(state);

    const int dropped = INPUT_BITS - OUTPUT_BITS;
    ivec4 noise = (ivec4(state) >> ivec4(0, 4, 8, 12)) & ((1 << dropped) - 1);
    return (code + noise) >> dropped;
}
