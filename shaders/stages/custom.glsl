// custom: what a user's shader can call, and the call of it.
//
// The user's own source stands at the very top of the program, so that it sees none of our names.
//
//   RADIUS         how far it may read, in pixels.
//   HISTORY        whether it may read the previous frame.
//   HAS_LOOPS      whether its code has any.
//   values(index)  with HAS_TABLES: its tables one after another, four values to an entry.

ivec4 without_stray_w(ivec4 code) {
    return INPUT_CHANNELS == 4 ? code : ivec4(code.rgb, 0);
}

ivec2 offset_to(ivec2 pixel) {
    return clamp(pixel - current_pixel, -RADIUS, RADIUS);
}

ivec4 input_at(ivec2 pixel) {
#if RADIUS
    return neighbour(offset_to(pixel));
#else
    return without_stray_w(current_code);
#endif
}

#if HISTORY
ivec4 previous_at(ivec2 pixel) {
    return previous_neighbour(offset_to(pixel));
}
#endif

ivec2 picture_size() {
    return ivec2((source_size.x + INPUT_SPAN - 1) / INPUT_SPAN, source_size.y);
}

#if HAS_TABLES
int table_value(int index) {
    return values(index >> 2)[index & 3];
}
#endif

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
#if HAS_LOOPS
    // A group may reach past the picture's edge, where a loop of the user's might never end.
    if (any(greaterThanEqual(pixel, picture_size()))) return ivec4(0);
#endif
    reset_globals();  // A fragment calls this for several pixels, and some for several frames.
    return clamp(user_stage(without_stray_w(code), pixel, frame), 0, OUTPUT_MAX);
}
