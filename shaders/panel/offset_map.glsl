// The offset map is added to the voltage, as a share of full drive.

#include "stretched.glsl"

OFFSET_MAP_TABLE  // offset_map(index)

vec4 apply_offset_map(vec4 voltage, ivec2 pixel, int frame) {
    MapPlace place = map_place(pixel, OFFSET_MAP_CELLS);
    return voltage + MAP_VALUE(offset_map, place);
}
