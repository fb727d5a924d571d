// Row coupling: the DC that a row is left with over a cycle lowers the drive of that whole row.

uniform usampler2D row_dc0;  // One float for each row, in drive codes, from passes/row_dc.frag.

vec4 apply_row_coupling(vec4 drive, ivec2 pixel, int frame) {
    uint dc = TEXEL(row_dc0, ivec2(0, pixel.y), ivec2(1, source_size.y)).r;
    return drive - ROW_COUPLING * uintBitsToFloat(dc);
}
