ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    return ivec4(carry_at(pixel).xyz >> 2, 0);
}
