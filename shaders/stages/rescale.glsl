// A bypassed stage, which only scales black to black and white to white in the new depth.

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    return rescaled(code, ivec4(INPUT_MAX), ivec4(OUTPUT_MAX), OUTPUT_BITS);
}
