// The gain map multiplies all of a subpixel's light.

#include "stretched.glsl"

GAIN_MAP_TABLE  // gain_map(index)

vec4 apply_gain_map(vec4 luminance, ivec2 pixel, int frame) {
    MapPlace place = map_place(pixel, GAIN_MAP_CELLS);
    return luminance * MAP_VALUE(gain_map, place);
}
