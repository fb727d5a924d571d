ivec4 across(ivec2 pixel) {
    return input_at(pixel - ivec2(1, 0)) + 2 * input_at(pixel) + input_at(pixel + ivec2(1, 0));
}

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    return (across(pixel - ivec2(0, 1)) + 2 * across(pixel) + across(pixel + ivec2(0, 1)) + 8) >> 4;
}
