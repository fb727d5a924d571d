// limiter, first step: the sum of each channel in one row. PARTS cells side by side share the row.

const int GROUP_PIXELS = 4 / INPUT_SPAN;

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    int width = picture_size.x;
    ivec4 sums = ivec4(0);
    for (int group = cell.x; group * GROUP_PIXELS < width; group += PARTS) {
        ivec4 codes[4];
        read_group(ivec2(group, cell.y), codes);
        EACH_OF_FOUR(if (i < GROUP_PIXELS) sums += codes[i] * int(group * GROUP_PIXELS + i < width))
    }
    return sums;
}
