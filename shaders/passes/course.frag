// Where each crystal starts in this frame and where it heads. Here a texel is one panel pixel.
// The luminance effects are linear, so they may be applied to both ends of the course.

#include "frame.glsl"

layout(location = 0) out uvec4 state;
layout(location = 1) out uvec4 target;

void main() {
    ivec2 place = ivec2(gl_FragCoord.xy), group = ivec2(place.x / PIXELS, place.y);
    ivec4 unchanging[4];
    run_static(group, unchanging);
    mat4 states = load_state(group), targets = targets_in(unchanging, group, frame);
    vec4 from = states[0], to = targets[0];
    EACH_PIXEL(if (wrapped(place.x, PIXELS) == i) { from = states[i]; to = targets[i]; })
    state = floatBitsToUint(before_averaging(from, place, frame));
    target = floatBitsToUint(before_averaging(to, place, frame));
}
