// Which subpixels each pixel has. A panel without a layout has no LAYOUT_SIZE.
//
//   LAYOUT_SIZE                the columns and rows of the tile, which repeats without end.
//   LAYOUT_TOP, LAYOUT_BOTTOM  a word for each of eight rows, with four bits for each pixel.

#ifndef LAYOUT_INCLUDED
#define LAYOUT_INCLUDED
#ifdef LAYOUT_SIZE

// A pixel's place within the tile. It may lie up to a tile to the left of the picture, or above it.
ivec2 place_in_tile(ivec2 pixel) {
    return ivec2(uvec2(pixel + 2 * LAYOUT_SIZE) % uvec2(LAYOUT_SIZE));
}

// Gives 1 for each subpixel that the pixel has, and 0 for each that it lacks.
ivec4 subpixels_of(ivec2 pixel) {
    ivec2 place = place_in_tile(pixel);
    ivec4 words = place.y < 4 ? LAYOUT_TOP : LAYOUT_BOTTOM;
    ivec2 pair = (place.y & 2) == 0 ? words.xy : words.zw;
    int word = (place.y & 1) == 0 ? pair.x : pair.y;
    return (ivec4(word >> 4 * place.x) >> ivec4(0, 1, 2, 3)) & 1;
}

#else

ivec4 subpixels_of(ivec2 pixel) {
    return ivec4(1, 1, 1, CHANNELS - 3);
}

#endif
#endif
