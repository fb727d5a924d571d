// The estimate of the backlight at a pixel, from 0 to 65535, after the estimate's steps have run.
//
// `partial` has a cell for each of the SQUARES. If the light SPREADS, that holds the four nodes
// around the square. Otherwise a square is a zone, which is chosen by the pixel's corner.

int OWN(Estimate)(ivec2 pixel) {
    ivec2 halves = 2 * OWN(picture_size)();
    ivec2 scaled = (min(2 * pixel, halves - 2) + SPREADS) * SQUARES;
    ivec2 square = ivec2(floor_ratio(scaled.x, halves.x), floor_ratio(scaled.y, halves.y));
    uvec4 corners = uvec4(OWN(partial)(square));
#if SPREADS
    ivec2 within = (scaled - square * halves) << 8;
    uvec2 share = uvec2(floor_ratio(within.x, halves.x), floor_ratio(within.y, halves.y));
    uvec2 rows = corners.xz * (256u - share.x) + corners.yw * share.x;
    return int((rows.x * (256u - share.y) + rows.y * share.y + 32768u) >> 16);
#else
    return int(corners.x);
#endif
}
