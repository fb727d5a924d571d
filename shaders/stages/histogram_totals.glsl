// histogram, third step: the counts of four bins in the whole picture, from those of its bands.

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    ivec4 counts = ivec4(0);
    for (int band = 0; band * BAND_ROWS < picture_size.y; band++) {
        counts += partial(ivec2(cell.x, band));
    }
    return counts;
}
