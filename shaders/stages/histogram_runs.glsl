// histogram, first step: the counts of one page of 16 bins, in a run of RUN_PIXELS in one row.
//
// A run has a cell for each of the PAGES. Each count is a byte, with the first bin lowest in x.

#include "stages/measured_value.glsl"

uvec4 one_count(int value, int page) {
    int bin = ((value * BINS) >> VALUE_BITS) - 16 * page;  // A value of -1 is in no bin.
    return uvec4(equal(ivec4(bin >> 2), ivec4(0, 1, 2, 3))) << uint(8 * (bin & 3));
}

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    int page = cell.x % PAGES, first = cell.x / PAGES * RUN_PIXELS;
    int stop = min(first + RUN_PIXELS, picture_size.x);
    uvec4 counts = uvec4(0);
    for (int group = first / GROUP_PIXELS; group * GROUP_PIXELS < stop; group++) {
        ivec4 values = measured_values(ivec2(group, cell.y), first, stop);
        EACH_OF_FOUR(if (i < GROUP_PIXELS) counts += one_count(values[i], page))
    }
    return ivec4(counts);
}
