// spr: each subpixel becomes a weighted mean of its own code and those of its four neighbours.
//
//   weights(index)  for each pixel of the tile and each channel, five weights of four bits. From the
//                   lowest, they are for its own code and for the left, right, upper and lower one.

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    ivec4 words = weights(wrapped(pixel.y, TILE_ROWS) * TILE_COLUMNS + wrapped(pixel.x, TILE_COLUMNS));
    ivec4 own = words & 15, left = (words >> 4) & 15, right = (words >> 8) & 15;
    ivec4 above = (words >> 12) & 15, below = words >> 16;
    ivec4 total = own * code + left * input_at(pixel - ivec2(1, 0)) + right * input_at(pixel + ivec2(1, 0))
        + above * input_at(pixel - ivec2(0, 1)) + below * input_at(pixel + ivec2(0, 1));
    ivec4 sum = max(own + left + right + above + below, 1), result = ivec4(0);
    EACH_OF_FOUR(if (i < INPUT_CHANNELS) result[i] = floor_ratio(total[i] + (sum[i] >> 1), sum[i]))
    return result;
}
