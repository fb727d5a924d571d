// Predicts where the crystal is when the frame ends. `code` is its drive, after any clipping.
ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    if (first_frame) return code;
    ivec4 state = crystal_at(pixel), gap = code - state;
    state += (max(gap, 0) * rise + min(gap, 0) * fall + 128) >> 8;
    return clamp(state, 0, (1 << INPUT_BITS) - 1);
}
