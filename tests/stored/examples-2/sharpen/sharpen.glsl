ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    ivec4 around = input_at(pixel + ivec2(1, 0)) + input_at(pixel - ivec2(1, 0));
    return code + ((gain * (2 * code - around)) >> 3);
}
