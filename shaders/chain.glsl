// The stages of one pass. Every pass that needs codes gets them here, so the stage that is checked
// alone and the stage in the window are the same source.
//
// A file in stages/ defines `ivec4 stage(ivec4 code, ivec2 pixel, int frame)`, or
// `ivec4 stage(ivec4 left, ivec4 right)` if it pairs pixels. Its global names are renamed, so it
// may be included several times. It sees its own constants and tables, common.glsl, the
// `current_` values of arriving.glsl, and what stages/interface.glsl describes. A stage with a
// radius or history is always the first of its pass, so that its neighbours lie in a boundary's
// texture. A stage that writes a buffer is left out here, and runs in passes/cells.frag.
//
// Only the list of calls is generated: STATIC_CALLS up to the first stage with a period, and
// TIMED_CALLS from there on.

#include "arriving.glsl"
#include <stages>

void enter(ivec4 code, int lane, int pixels) {
    current_lane = lane;
    current_pixel = ivec2(current_group.x * pixels + lane, current_group.y);
    current_code = code;
}

// Lanes past the right edge repeat the last pixel, so that an odd one pairs with itself.
void repeat_last_pixel(inout ivec4 codes[4], int pixels) {
    int inside = (source_size.x - 4 * current_group.x + 4 / pixels - 1) / (4 / pixels);
    EACH_OF_FOUR(if (i > 0 && i >= inside) codes[i] = codes[max(i - 1, 0)])
}

#define CALL(stage, pixels, period) enter(codes[i], i, pixels); codes[i] = stage(current_code, current_pixel, wrapped(frame, period))
#define ON_FOUR(stage, period) EACH_OF_FOUR(CALL(stage, 4, period))
#define ON_TWO(stage, period) EACH_OF_TWO(CALL(stage, 2, period))
#define ON_PAIRS(stage) EACH_OF_TWO(codes[i] = stage(codes[2 * i], codes[2 * i + 1]))

#if PIXELS == 4
#define EACH_PIXEL(statement) EACH_OF_FOUR(statement)
#else
#define EACH_PIXEL(statement) EACH_OF_TWO(statement)
#endif

// Runs the stages whose result is the same in every frame.
void run_static(ivec2 group, out ivec4 codes[4]) {
    const int frame = 0;
    read_group(group, codes);
    STATIC_CALLS
}

// Runs the rest of this pass's stages on the result of `run_static`.
void run_timed(ivec4 unchanging[4], int frame, out ivec4 codes[4]) {
    codes = unchanging;
    TIMED_CALLS
}

void run_chain(ivec2 group, int frame, out ivec4 codes[4]) {
    ivec4 unchanging[4];
    run_static(group, unchanging);
    run_timed(unchanging, frame, codes);
}
