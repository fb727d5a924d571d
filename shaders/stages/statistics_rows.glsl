// statistics, first step: the largest value, the smallest and the sum in one row of one zone.
//
// PARTS cells side by side share that row. If there are more columns of ZONES than of pixels, each
// pixel counts as a zone here. A row's sum stays below 2^30.

#include "stages/measured_value.glsl"

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    int width = picture_size.x, columns = min(ZONES.x, width), zone = cell.x / PARTS;
    int first = (zone * width + columns - 1) / columns;
    int stop = ((zone + 1) * width + columns - 1) / columns;
    ivec4 largest = ivec4(0), smallest = ivec4(65535), sums = ivec4(0);
    for (int group = first / GROUP_PIXELS + cell.x % PARTS; group * GROUP_PIXELS < stop; group += PARTS) {
        ivec4 values = measured_values(ivec2(group, cell.y), first, stop);
        largest = max(largest, values);
        smallest = min(smallest, values & 65535);
        sums += max(values, 0);
    }
    return ivec4(
        max(max(largest.x, largest.y), max(largest.z, largest.w)),
        min(min(smallest.x, smallest.y), min(smallest.z, smallest.w)),
        sums.x + sums.y + sums.z + sums.w,
        0);
}
