// Row coupling: the DC that a row is left with over a cycle lowers the drive of that whole row.

#ifdef HAS_ROW_DC
uniform usampler2D row_dc0;  // One float for each row, in drive codes, from passes/row_dc.frag.

vec4 apply_row_coupling(vec4 drive, ivec2 pixel, int frame) {
    uint dc = TEXEL(row_dc0, ivec2(0, pixel.y), ivec2(1, source_size.y)).r;
    return drive - ROW_COUPLING * uintBitsToFloat(dc);
}
#else
// The pass that measures the DC has none to read yet. It needs only the codes and their polarity.
vec4 apply_row_coupling(vec4 drive, ivec2 pixel, int frame) {
    return drive;
}
#endif
