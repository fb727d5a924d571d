// One frame of one group, from the source to the crystals. What a pass leaves unused is
// optimised away.

#include "chain.glsl"

uniform int frame;  // Within the cycle.

#ifdef LIGHT
#include "light.glsl"
#include "subpixel_floats.glsl"

mat4 targets(ivec4 codes[4], ivec2 group, int in_frame) {
    mat4 goals = mat4(0.0);
    EACH_PIXEL(goals[i] = target(frc(codes[i], group, i, in_frame), group, i, in_frame))
    return goals;
}
#endif

struct Pixel {
    ivec4 code;      // Of the last stage in this pass.
    ivec4 negative;  // 1 where the polarity is negative.
    vec4 level;
    vec4 mean_level;
};

// `after` is where the crystals are when the frame ends.
void run_panel(ivec2 group, out Pixel pixels[4], out mat4 after) {
    ivec4 codes[4];
    run_to_end(group, frame, codes);
    EACH_OF_FOUR(pixels[i] = Pixel(codes[i], ivec4(0), vec4(0.0), vec4(0.0)))
    after = mat4(0.0);
#ifdef LIGHT
    mat4 state = load_state(group), mean = load_mean(group), goals = mat4(0.0);
    EACH_PIXEL(goals[i] = target(codes[i], group, i, frame))
    EACH_PIXEL(pixels[i].negative = is_negative(group, i, frame))
    EACH_PIXEL(pixels[i].level = level(shown(state[i], goals[i])))
    EACH_PIXEL(pixels[i].mean_level = level(mean[i]))
    EACH_PIXEL(after[i] = next_state(state[i], goals[i]))
#endif
}
