// histogram: a bin's count, and the count up to and including it. `partial` has four bins in a cell.

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    ivec4 own = partial(ivec2(cell.x >> 2, 0));
    ivec4 below = own * ivec4(lessThanEqual(ivec4(0, 1, 2, 3), ivec4(cell.x & 3)));
    for (int quad = 0; quad < cell.x >> 2; quad++) {
        below += partial(ivec2(quad, 0));
    }
    return ivec4(own[cell.x & 3], below.x + below.y + below.z + below.w, 0, 0);
}
