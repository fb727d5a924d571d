// Drives past the target, in proportion to how far the crystal still is from it.
ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    if (first_frame) return code;
    ivec4 gap = code - crystal_at(pixel);
    return code + ((max(gap, 0) * rise + min(gap, 0) * fall + 128) >> 8);
}
