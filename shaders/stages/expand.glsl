// expand: more bits, so that the next FRC loses no level. The equations are from US 2003/0184508.
//
//   DITHER_BITS  the depth of each channel after that FRC.

ivec4 stage(ivec4 grey, ivec2 pixel, int frame) {
    const int levels = 1 << INPUT_BITS;
    const int white = levels - 1;
    const int stretch = 1 << (OUTPUT_BITS - INPUT_BITS);
    const ivec4 drive_step = ivec4(1) << (OUTPUT_BITS - DITHER_BITS);
    const ivec4 top = ((ivec4(1) << DITHER_BITS) - 1) * drive_step;  // The most that FRC can show.
    ivec4 top_at_white = top * ivec4(equal(grey, ivec4(white)));

#if defined(MAPPING_SHIFT)  // Figure 2.
    return max(grey - (drive_step - 1), 0);
#elif defined(MAPPING_LINEAR)  // Equation 1.
    return rescaled(grey, ivec4(white), top, OUTPUT_BITS);
#elif defined(MAPPING_BINARY)  // Equation 2.
    return max(rounded_ratio(uvec4(top) * uvec4(grey), ivec4(levels)), top_at_white);
#elif defined(MAPPING_TOE)  // Equation 3.
    return max(grey, stretch * grey - (stretch * white - top));
#elif defined(MAPPING_CENTERED)  // Equation 4.
    return max(rounded_ratio(uvec4(top) * uvec4(grey + 1), ivec4(levels)) - 1, top_at_white);
#elif defined(MAPPING_TOE_SHOULDER)  // Equation 5.
    return max(max(grey, stretch * grey - drive_step), top_at_white);
#elif defined(MAPPING_PAD)  // The viewer uses this when the stage is bypassed.
    return stretch * grey;
#endif
}
