// Inversion: which subpixels are driven negative. Every sign flips from one frame to the next.

#include "layout_tile.glsl"

// Each stripe's place along its row. Stripes that are missing do not count.
ivec4 stripes_of(ivec2 pixel) {
#ifdef LAYOUT_SIZE
    // A pixel's word has five bits for each stripe's place in the tile, and then the row's stripes.
    const int words[LAYOUT_SIZE.x * LAYOUT_SIZE.y] = int[](LAYOUT_STRIPES);
    ivec2 place = place_in_tile(pixel);
    int word = words[place.y * LAYOUT_SIZE.x + place.x], tiles = int(uint(pixel.x) / uint(LAYOUT_SIZE.x));
    return tiles * (word >> 20) + ((ivec4(word) >> ivec4(0, 5, 10, 15)) & 31);
#else
    return pixel.x * CHANNELS + ivec4(0, 1, 2, 3);
#endif
}

// Gives 0 for each subpixel that is driven positive, and 1 for each that is driven negative.
ivec4 is_negative(ivec2 pixel, int frame) {
    ivec4 column = stripes_of(pixel);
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

// Gives 1 or -1, and 0 for a subpixel that is missing.
ivec4 polarity(ivec2 pixel, int frame) {
    return (1 - 2 * is_negative(pixel, frame)) * subpixels_of(pixel);
}
