// limiter, second step: the frame's gain in 65536ths, from the sums of its rows.
//
//   WEIGHTS       each channel's share of the luminance, in 65536ths. They add up to 65536.
//   knots(index)  a level and its gain. The levels of the KNOTS rise from 0 to 65535.

// Each channel's mean at 16 bits, rounded down. A row's sum stays below 2^30, but the frame's can
// pass 32 bits. So it is kept as the mean so far and a remainder.
uvec4 channel_means() {
    uint count = uint(picture_size.x * picture_size.y);
    uvec4 means = uvec4(0), remainders = uvec4(0);
    for (int row = 0; row < picture_size.y; row++) {
        EACH_OF_FOUR(if (i < PARTS) remainders += uvec4(partial(ivec2(i, row))) << (16 - INPUT_BITS))
        uvec4 whole = remainders / count;
        means += whole;
        remainders -= whole * count;
    }
    return means;
}

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    uvec4 weighted = channel_means() * uvec4(WEIGHTS);
    uint level = (weighted.r + weighted.g + weighted.b + weighted.w) >> 16;
    int above = 1;
    while (above < KNOTS - 1 && uint(knots(above).x) < level) above++;
    uvec2 low = uvec2(knots(above - 1).xy), high = uvec2(knots(above).xy);
    return ivec4((low.y * (high.x - level) + high.y * (level - low.x)) / (high.x - low.x), 0, 0, 0);
}
