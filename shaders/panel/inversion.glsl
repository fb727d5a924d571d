// Inversion: which subpixels are driven negative. Every sign flips from one frame to the next.

// Gives 0 for each subpixel that is driven positive, and 1 for each that is driven negative.
ivec4 is_negative(ivec2 pixel, int frame) {
    ivec4 column = pixel.x * CHANNELS + ivec4(0, 1, 2, 3);
#if defined(INVERSION_FRAME)
    ivec4 phase = ivec4(0);
#elif defined(INVERSION_ROW)
    ivec4 phase = ivec4(pixel.y);
#elif defined(INVERSION_COLUMN)
    ivec4 phase = column;
#elif defined(INVERSION_DOT)
    ivec4 phase = pixel.y + column;
#elif defined(INVERSION_2_DOT)
    ivec4 phase = (pixel.y >> 1) + column;
#elif defined(INVERSION_TILE)
    // Each row of the tile is a word, with a bit for each of its TILE_COLUMNS signs.
    const uint signs[TILE_ROWS] = uint[](TILE_SIGNS);
    ivec4 phase = ivec4(uvec4(signs[wrapped(pixel.y, TILE_ROWS)]) >> uvec4(column) % uint(TILE_COLUMNS));
#endif
    return (phase ^ frame) & 1;
}

ivec4 polarity(ivec2 pixel, int frame) {
    return 1 - 2 * is_negative(pixel, frame);
}
