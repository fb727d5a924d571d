ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    ivec2 place = 256 * pixel * ivec2(cells_across, cells_down) / picture_size;
    ivec2 cell = place >> 8, f = place & 255;
    int upper = gains(cell.y, cell.x) * (256 - f.x) + gains(cell.y, cell.x + 1) * f.x;
    int lower = gains(cell.y + 1, cell.x) * (256 - f.x) + gains(cell.y + 1, cell.x + 1) * f.x;
    int gain = (upper * (256 - f.y) + lower * f.y + 32768) >> 16;
    return (((code * gain) << (OUTPUT_BITS - INPUT_BITS)) + 512) >> 10;
}
