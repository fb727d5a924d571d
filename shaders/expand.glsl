// expand: from EXPAND_INPUT_BITS to EXPAND_BITS, so that FRC loses no level.
// The equations are those of US 2003/0184508.

ivec4 expand(ivec4 grey) {
    const int levels = 1 << EXPAND_INPUT_BITS;
    const int white = levels - 1;
    const int stretch = 1 << (EXPAND_BITS - EXPAND_INPUT_BITS);
    const int drive_step = 1 << (EXPAND_BITS - EXPAND_PANEL_BITS);
    const int top = ((1 << EXPAND_PANEL_BITS) - 1) * drive_step;  // The most that FRC can show.
    ivec4 top_at_white = top * ivec4(equal(grey, ivec4(white)));

#if defined(EXPAND_MAPPING_SHIFT)  // Figure 2.
    return max(grey - (drive_step - 1), 0);
#elif defined(EXPAND_MAPPING_LINEAR)  // Equation 1.
    return rescaled(grey, white, top, EXPAND_BITS);
#elif defined(EXPAND_MAPPING_BINARY)  // Equation 2.
    return max(rounded_ratio(uvec4(top * grey), levels), top_at_white);
#elif defined(EXPAND_MAPPING_TOE)  // Equation 3.
    return max(grey, stretch * grey - (stretch * white - top));
#elif defined(EXPAND_MAPPING_CENTERED)  // Equation 4.
    return max(rounded_ratio(uvec4(top * (grey + 1)), levels) - 1, top_at_white);
#elif defined(EXPAND_MAPPING_TOE_SHOULDER)  // Equation 5.
    return max(max(grey, stretch * grey - drive_step), top_at_white);
#elif defined(EXPAND_MAPPING_PAD)  // The stage bypassed in the viewer.
    return stretch * grey;
#endif
}
