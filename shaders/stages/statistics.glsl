// statistics: a zone's largest value, its smallest, their mean rounded down, and their number.
//
// It combines the rows that statistics_rows.glsl has measured. The sum of a zone can pass 32 bits,
// so it is kept as the mean so far and a remainder.

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    ivec2 first = (cell * picture_size + ZONES - 1) / ZONES;
    ivec2 stop = ((cell + 1) * picture_size + ZONES - 1) / ZONES;
    int count = (stop.x - first.x) * (stop.y - first.y);
    if (count == 0) return ivec4(0);
    int column = PARTS * (ZONES.x > picture_size.x ? first.x : cell.x);
    int largest = 0, smallest = 65535, mean = 0, remainder = 0;
    for (int row = first.y; row < stop.y; row++) {
        ivec4 part;
        EACH_OF_FOUR(if (i < PARTS) { part = partial(ivec2(column + i, row)); largest = max(largest, part.x); smallest = min(smallest, part.y); remainder += part.z; })
        int whole = remainder / count;
        mean += whole;
        remainder -= whole * count;
    }
    return ivec4(largest, smallest, mean, count);
}
