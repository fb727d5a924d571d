// The state at frame 0 to which a still returns after every cycle.
//
// Once it is known in which frames a crystal rises, a cycle maps its state to
// reached + (1 - weight) * state, whose fixed point is reached / weight. Each round takes the
// directions from the last fixed point.

#include "panel.glsl"

uniform int cycle;
uniform int rounds;

layout(location = 0) out uvec4 start_texels[FLOAT_TEXTURES];

void follow(vec4 goal, inout vec4 state, inout vec4 reached, inout vec4 weight) {
    vec4 share = progress(state, goal);
    state += (goal - state) * share;
    reached += (goal - reached) * share;
    weight += (1.0 - weight) * share;
}

void main() {
    ivec2 group = this_group();
    ivec4 codes[4];
    run_chain(group, codes);
    mat4 start = targets(codes, group, cycle - 1);
    for (int attempt = 0; attempt < rounds; attempt++) {
        mat4 state = start, reached = mat4(0.0), weight = mat4(0.0);
        for (int each = 0; each < cycle; each++) {
            mat4 goals = targets(codes, group, each);
            EACH_PIXEL(follow(goals[i], state[i], reached[i], weight[i]))
        }
        EACH_PIXEL(start[i] = reached[i] / weight[i])
    }
    store_floats(start, start_texels);
}
