// Reads the codes at a boundary, where one pass ends and the next begins. passes/boundary.frag writes them.
//
// A texel is a group of BOUNDARY_PIXELS, with a word for each. Where the BOUNDARY_CHANNELS of BOUNDARY_BITS fit
// one word, R is lowest. Otherwise the first texture has R and G, and the second B and W.

#if BOUNDARY_BITS * BOUNDARY_CHANNELS <= 32
#define BOUNDARY_SAMPLERS(name) uniform usampler2D name##0;
#define BOUNDARY_PIXEL(name, lane, down) boundary_pixel(name##0, name##0, lane, down)
#else
#define BOUNDARY_SAMPLERS(name) uniform usampler2D name##0, name##1;
#define BOUNDARY_PIXEL(name, lane, down) boundary_pixel(name##0, name##1, lane, down)
#endif

BOUNDARY_SAMPLERS(boundary)

// The word at `lane` from the start of the current group, `down` rows lower. Edges repeat.
uint boundary_word(usampler2D codes, int lane, int down) {
    ivec2 group = current_group + ivec2(lane >> (BOUNDARY_PIXELS / 2), down);
    ivec2 last = textureSize(codes, 0) - 1;
    uvec4 words = TEXEL(codes, clamp(group, ivec2(0), last), last + 1);
    uint inside = words[lane & (BOUNDARY_PIXELS - 1)];
    return lane < 0 && group.x < 0 ? words[0]
        : lane >= BOUNDARY_PIXELS && group.x > last.x ? words[BOUNDARY_PIXELS - 1] : inside;
}

ivec4 boundary_pixel(usampler2D first, usampler2D second, int lane, int down) {
    uint word = boundary_word(first, lane, down);
#if BOUNDARY_BITS * BOUNDARY_CHANNELS <= 32
    uvec4 fields = uvec4(word) >> uvec4(BOUNDARY_BITS * ivec4(0, 1, 2, BOUNDARY_CHANNELS == 4 ? 3 : 0));
#else
    uvec4 fields = uvec2(word, boundary_word(second, lane, down)).xxyy >> uvec4(0, 16, 0, 16);
#endif
    ivec4 code = ivec4(fields & ((1u << BOUNDARY_BITS) - 1u));
    return ivec4(code.rgb, BOUNDARY_CHANNELS == 4 ? code.w : 0);
}

ivec4 neighbour(ivec2 offset) {
    return BOUNDARY_PIXEL(boundary, current_lane + offset.x, offset.y);
}

#ifdef HAS_PREVIOUS
BOUNDARY_SAMPLERS(previous)  // The codes at the same boundary, one frame earlier.

ivec4 previous_neighbour(ivec2 offset) {
    return BOUNDARY_PIXEL(previous, current_lane + offset.x, offset.y);
}
#endif
