// One round towards the state at frame 0 to which a still returns after every cycle.
//
// Once it is known in which frames a crystal rises, a cycle moves it the share `weight` of the way
// to its fixed point, which therefore lies at start + moved / weight. This round finds the
// directions by following the crystal from `start`. The next round starts from this one's result.

#include "cycle.glsl"

#if RESUMES
FLOATS(earlier_moved)
FLOATS(earlier_weight)
#endif

layout(location = 0) out uvec4 result[(FINISHES != 0 ? 1 : 2) * FLOAT_TEXTURES];

void follow(vec4 way, inout vec4 moved, inout vec4 weight) {
    vec4 share = progress(moved, way);
    moved += (way - moved) * share;
    weight += (1.0 - weight) * share;
}

void main() {
    ivec2 group = this_group();
    ivec4 unchanging[4];
    run_static(group, unchanging);
    mat4 start = load_state(group);
#if RESUMES
    mat4 moved = LOAD(earlier_moved, group), weight = LOAD(earlier_weight, group);
#else
    mat4 moved = mat4(0.0), weight = mat4(0.0);
#endif
    for (int each = FIRST_FRAME; each < STOP_FRAME; each++) {
        mat4 ways = targets_in(unchanging, group, each) - start;
        EACH_PIXEL(follow(ways[i], moved[i], weight[i]))
    }
#if FINISHES
    EACH_PIXEL(start[i] += moved[i] / weight[i])
    STORE(start, result, 0)
#else
    STORE(moved, result, 0)
    STORE(weight, result, 1)
#endif
}
