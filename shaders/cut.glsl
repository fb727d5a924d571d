// Reads the codes at a cut, where one pass ends and the next begins. passes/cut.frag writes them.
//
// A texel is a group of CUT_PIXELS, with a word for each. Where the CUT_CHANNELS of CUT_BITS fit
// one word, R is lowest. Otherwise the first texture has R and G, and the second B and W.

#if CUT_BITS * CUT_CHANNELS <= 32
#define CUT_SAMPLERS(name) uniform usampler2D name##0;
#define CUT_PIXEL(name, lane, down) cut_pixel(name##0, name##0, lane, down)
#else
#define CUT_SAMPLERS(name) uniform usampler2D name##0, name##1;
#define CUT_PIXEL(name, lane, down) cut_pixel(name##0, name##1, lane, down)
#endif

CUT_SAMPLERS(cut)

// The word at `lane` from the start of the current group, `down` rows lower. Edges repeat.
uint cut_word(usampler2D codes, int lane, int down) {
    ivec2 group = current_group + ivec2(lane >> (CUT_PIXELS / 2), down);
    ivec2 last = textureSize(codes, 0) - 1;
    uvec4 words = TEXEL(codes, clamp(group, ivec2(0), last), last + 1);
    uint inside = words[lane & (CUT_PIXELS - 1)];
    return lane < 0 && group.x < 0 ? words[0]
        : lane >= CUT_PIXELS && group.x > last.x ? words[CUT_PIXELS - 1] : inside;
}

ivec4 cut_pixel(usampler2D first, usampler2D second, int lane, int down) {
    uint word = cut_word(first, lane, down);
#if CUT_BITS * CUT_CHANNELS <= 32
    uvec4 fields = uvec4(word) >> uvec4(CUT_BITS * ivec4(0, 1, 2, CUT_CHANNELS == 4 ? 3 : 0));
#else
    uvec4 fields = uvec2(word, cut_word(second, lane, down)).xxyy >> uvec4(0, 16, 0, 16);
#endif
    ivec4 code = ivec4(fields & ((1u << CUT_BITS) - 1u));
    return ivec4(code.rgb, CUT_CHANNELS == 4 ? code.w : 0);
}

ivec4 neighbour(ivec2 offset) {
    return CUT_PIXEL(cut, current_lane + offset.x, offset.y);
}

#ifdef HAS_PREVIOUS
CUT_SAMPLERS(previous)  // The same cut, one frame earlier.

ivec4 previous_neighbour(ivec2 offset) {
    return CUT_PIXEL(previous, current_lane + offset.x, offset.y);
}
#endif
