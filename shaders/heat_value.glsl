// The value that a heat map shows for a cell, as an unsigned number that sorts the same way.
//
// That is the signed value plus 2^31. With IS_DIFFERENCE it is the distance to the other buffer's
// value instead, which may need all 32 bits.

uniform usampler2D cells, other_cells;
uniform int value_index;  // Which of a cell's four values is shown.

uint heat_value(ivec2 cell) {
    uint own = texelFetch(cells, cell, 0)[value_index] ^ 0x80000000u;
#if IS_DIFFERENCE
    uint other = texelFetch(other_cells, cell, 0)[value_index] ^ 0x80000000u;
    return max(own, other) - min(own, other);
#else
    return own;
#endif
}
