// histogram, second step: the counts of four bins in a band of BAND_ROWS, from those of its runs.

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    int runs = (picture_size.x + RUN_PIXELS - 1) / RUN_PIXELS;
    int stop = min((cell.y + 1) * BAND_ROWS, picture_size.y);
    ivec4 counts = ivec4(0);
    for (int row = cell.y * BAND_ROWS; row < stop; row++) {
        for (int run = 0; run < runs; run++) {
            int bytes = partial(ivec2(run * PAGES + (cell.x >> 2), row))[cell.x & 3];
            counts += (ivec4(bytes) >> ivec4(0, 8, 16, 24)) & 255;
        }
    }
    return counts;
}
