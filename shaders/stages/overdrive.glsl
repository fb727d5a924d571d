// overdrive: a step is driven beyond its target for one frame, so that the crystal gets there.
//
//   cells(index)  the corrections at the four knots around [previous code][target], row by row.
//                 Knots are 2^SPACING_BITS codes apart.
//   THRESHOLD     a step of up to this many codes is left alone.

int driven(int code, int previous) {
    const int spacing = 1 << SPACING_BITS;
    const int cells_in_row = 1 << (INPUT_BITS - SPACING_BITS);
    ivec4 knots = cells((previous >> SPACING_BITS) * cells_in_row + (code >> SPACING_BITS));
    int across = code & (spacing - 1), down = previous & (spacing - 1);
    ivec2 rows = knots.xz * (spacing - across) + knots.yw * across;
    int total = rows.x * (spacing - down) + rows.y * down;
    int correction = (total + spacing * spacing / 2) >> (2 * SPACING_BITS);
    return abs(code - previous) <= THRESHOLD ? code : clamp(code + correction, 0, OUTPUT_MAX);
}

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    ivec4 previous = previous_at(pixel), result = ivec4(0);
    EACH_OF_FOUR(if (i < INPUT_CHANNELS) result[i] = driven(code[i], previous[i]))
    return result;
}
