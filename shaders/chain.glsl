// The timing controller's stages in order. Every pass that needs codes gets them here, so the
// stage that is checked alone and the stage in the window are the same source.
// A stage is left out if the profile has none, or if the pass stops before it.

#include "common.glsl"
#include "tables.glsl"
#include "source.glsl"
#include "input.glsl"
#ifdef GAMMA
#include "gamma.glsl"
#endif
#ifdef MATRIX
#include "matrix.glsl"
#endif
#ifdef RGBW
#include "rgbw.glsl"
#endif
#ifdef EXPAND
#include "expand.glsl"
#endif
#ifdef FRC
#include "frc.glsl"
#endif

#if PIXELS == 4
#define EACH_PIXEL(statement) EACH_OF_FOUR(statement)
#else
#define EACH_PIXEL(statement) EACH_OF_TWO(statement)
#endif

// Everything that does not depend on the frame number.
void run_chain(ivec2 group, out ivec4 codes[4]) {
    read_source(group, codes);
    EACH_OF_FOUR(codes[i] = input_stage(codes[i]))
#ifdef GAMMA
    EACH_OF_FOUR(codes[i] = gamma(codes[i]))
#endif
#ifdef MATRIX
    EACH_OF_FOUR(codes[i] = matrix(codes[i]))
#endif
#ifdef RGBW
    EACH_PIXEL(codes[i] = rgbw(codes[2 * i], codes[2 * i + 1]))
#endif
#ifdef EXPAND
    EACH_PIXEL(codes[i] = expand(codes[i]))
#endif
}

// The codes of the last stage in this pass.
void run_to_end(ivec2 group, int frame, out ivec4 codes[4]) {
    run_chain(group, codes);
#ifdef FRC
    EACH_PIXEL(codes[i] = frc(codes[i], group, i, frame))
#endif
}
