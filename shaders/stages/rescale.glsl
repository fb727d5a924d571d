// A bypassed stage: a straight line from black to white.

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    return rescaled(code, ivec4(INPUT_MAX), ivec4(OUTPUT_MAX), OUTPUT_BITS);
}
