ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    // The low bits of the sum before this frame are what the earlier frames could not show.
    const int dropped = INPUT_BITS - OUTPUT_BITS;
    ivec4 owed = (sums_at(pixel) - code) & ((1 << dropped) - 1);
    return (code + owed) >> dropped;
}
