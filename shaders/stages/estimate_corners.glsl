// The estimate's third step: the four nodes around each square, so that a pixel needs one fetch.

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    return ivec4(
        partial(cell).x, partial(cell + ivec2(1, 0)).x,
        partial(cell + ivec2(0, 1)).x, partial(cell + ivec2(1, 1)).x);
}
