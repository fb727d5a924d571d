// Gives the gain and the offset of one cell. A table's indices are clamped to its edges.
ivec2 correction(ivec2 cell) {
    return ivec2(gains(cell.y, cell.x), offsets(cell.y, cell.x));
}

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    // The pixel's place among the centres of the cells, in 256ths of a cell.
    ivec2 place = 128 * (2 * pixel + 1) * ivec2(cells_across, cells_down) / picture_size - 128;
    ivec2 cell = place >> 8, f = place & 255;
    ivec2 upper = correction(cell) * (256 - f.x) + correction(cell + ivec2(1, 0)) * f.x;
    ivec2 lower = correction(cell + ivec2(0, 1)) * (256 - f.x) + correction(cell + 1) * f.x;
    ivec2 here = (upper * (256 - f.y) + lower * f.y + 32768) >> 16;
    return (((code * here.x + (here.y << INPUT_BITS)) << (OUTPUT_BITS - INPUT_BITS)) + 2048) >> 12;
}
