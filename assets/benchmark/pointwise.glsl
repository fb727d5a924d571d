ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    return 16 + ((code * 219 + 128) >> 8);
}
