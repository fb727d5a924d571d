// What each crystal shows, averaged over one cycle from its steady state.

#include "panel.glsl"

uniform int cycle;

layout(location = 0) out uvec4 mean_texels[FLOAT_TEXTURES];

void main() {
    ivec2 group = this_group();
    ivec4 codes[4];
    run_chain(group, codes);
    mat4 state = load_state(group), mean = mat4(0.0);
    for (int each = 0; each < cycle; each++) {
        mat4 goals = targets(codes, group, each);
        // A running mean: a sum would round even where every frame is the same.
        EACH_PIXEL(mean[i] += (shown(state[i], goals[i]) - mean[i]) / float(each + 1))
        EACH_PIXEL(state[i] = next_state(state[i], goals[i]))
    }
    store_floats(mean, mean_texels);
}
