// B at one node: its light, over its light with every lamp fully on. See backlight_spread.glsl.

#include "backlight_spread.glsl"

vec4 across(int set, int column, int row) {
    return uintBitsToFloat(texelFetch(given0, ivec2(column, set * (ZONES.y + 1) + row), 0));
}

void main() {
    ivec2 node = ivec2(gl_FragCoord.xy), zones = within_reach(node.y, ZONES.y);
    float light = 0.0, full_light = 0.0;
    for (int set = 0; set < SETS; set++) {
        vec4 total = vec4(0.0), full = vec4(0.0), full_row = across(set, node.x, ZONES.y);
        for (int zone = zones.x; zone < zones.y; zone++) {
            vec4 share = falloff(set, node.y, zone);
            total += share * across(set, node.x, zone);
            full += share * full_row;
        }
        light += dot(total, set == 0 ? WEIGHTS_0 : WEIGHTS_1);
        full_light += dot(full, set == 0 ? WEIGHTS_0 : WEIGHTS_1);
    }
    result = uvec4(floatBitsToUint(light / full_light));
}
