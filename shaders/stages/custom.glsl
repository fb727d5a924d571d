// custom: calls a user's shader, or a built-in `plain_shader`, and reads its tables for it.
//
// That shader's source stands at the very top of the program, so that it sees none of our names.
//
//   HAS_LOOPS      whether its code has any loop.
//   values(index)  with HAS_TABLES: its tables one after another, with four values in each entry.

#if HAS_TABLES
int table_value(int index) {
    return values(index >> 2)[index & 3];
}
#endif

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
#if HAS_LOOPS && !WRITES_CELLS
    // A group may reach past the picture's edge, where a loop of the user's might never end.
    if (any(greaterThanEqual(pixel, picture_size))) return ivec4(0);
#endif
    reset_globals();  // A fragment calls this for several pixels, and some for several frames.
    return user_stage(code, pixel, frame);
}
