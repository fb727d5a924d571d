// Each subpixel's light, averaged over one cycle from its steady state. See `before_averaging`.
// A draw that RESUMES finds the state that the draw before has left in place of the steady state.

#include "cycle.glsl"

#if RESUMES
FLOATS(earlier_mean)
#endif

layout(location = 0) out uvec4 result[(FINISHES != 0 ? 1 : 2) * FLOAT_TEXTURES];

void main() {
    ivec2 group = this_group();
    ivec4 unchanging[4];
    run_static(group, unchanging);
#if RESUMES
    mat4 state = load_state(group), mean = LOAD(earlier_mean, group);
#else
    mat4 state = load_state(group), mean = mat4(0.0);
#endif
    for (int each = FIRST_FRAME; each < STOP_FRAME; each++) {
        mat4 targets = targets_in(unchanging, group, each);
        // A running mean: a sum would round even where every frame is the same.
        EACH_PIXEL(mean[i] += (before_averaging(mean_transmittance(state[i], targets[i]), panel_pixel(group, i), each) - mean[i]) / float(each + 1))
        EACH_PIXEL(state[i] = next_state(state[i], targets[i]))
    }
    STORE(mean, result, 0)
#if !FINISHES
    STORE(state, result, 1)
#endif
}
