// What every stage's shader can call, and how it is called. Built-in stages and users' stages
// share this. It is included after each stage's file.
//
// A stage defines `ivec4 stage(ivec4 code, ivec2 pixel, int frame)`. `pixel` is (column, row) from
// the top left, and `frame` counts modulo the stage's period. Without W, `code.w` is 0 and the
// result's w is ignored. A stage that pairs pixels defines `ivec4 stage(ivec4 left, ivec4 right)`.
//
//   input_at(pixel)     the codes that arrive at that pixel. The position is clamped to the stage's
//                       radius, and then to the picture's edge.
//   previous_at(pixel)  the same, one frame earlier. Only a stage with history has it.
//   picture_size        the columns and rows of the picture that arrives, as an ivec2.
//   INPUT_BITS          the depth of the codes that arrive. OUTPUT_BITS is that of the result.
//
// A stage that writes a buffer is called with each cell in place of the pixel, and its result is not
// clamped. A user's stage reads buffers by name. A built-in stage reads them by their place in its
// `reads`, and in both cases the position is clamped to the edges:
//
//   read0(cell), read1(cell)  its buffers, in its first step or, if it has no steps, in its shader.
//   partial(cell)             the result of the step before this one, in any later shader.
//   read_group(group, codes)  the codes that arrive, in a step that asks for them.
//   first_frame               with feedback, if the file declares it as a uniform bool.
//
// Unless it is a `plain_shader`, a built-in stage also sees INPUT_MAX, INPUT_CHANNELS, OUTPUT_MAX,
// the constants and tables of its StageShader, common.glsl, and arriving.glsl's `current_` values.
// Its global variables are not reset between pixels.
//
// OWN(name) is this stage's copy of a function, and OWN(Body) is the `stage` of its file.

ivec4 OWN(WithoutStrayW)(ivec4 code) {
    return INPUT_CHANNELS == 4 ? code : ivec4(code.rgb, 0);
}

ivec2 OWN(OffsetTo)(ivec2 pixel) {
    return RADIUS == 0 ? ivec2(0) : clamp(pixel - current_pixel, -RADIUS, RADIUS);
}

ivec4 OWN(input_at)(ivec2 pixel) {
#if RADIUS
    return neighbour(OWN(OffsetTo)(pixel));
#else
    return OWN(WithoutStrayW)(current_code);
#endif
}

#if HISTORY
ivec4 OWN(previous_at)(ivec2 pixel) {
    return previous_neighbour(OWN(OffsetTo)(pixel));
}
#endif

ivec2 OWN(picture_size)() {
    return ivec2((source_size.x + INPUT_SPAN - 1) / INPUT_SPAN, source_size.y);
}

ivec4 OWN(Guarded)(ivec4 result) {
    return NEEDS_GUARDS != 0 ? clamp(result, 0, OUTPUT_MAX) : result;
}

#if OUTPUT_SPAN > INPUT_SPAN
ivec4 OWN(stage)(ivec4 left, ivec4 right) {
    return OWN(Guarded)(OWN(Body)(OWN(WithoutStrayW)(left), OWN(WithoutStrayW)(right)));
}
#else
ivec4 OWN(stage)(ivec4 code, ivec2 pixel, int frame) {
    return OWN(Guarded)(OWN(Body)(OWN(WithoutStrayW)(code), pixel, frame));
}
#endif
