// The estimate's only step if the light does not spread: each zone's own level.

#include "stages/estimate_level.glsl"

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    return ivec4(level_of(cell));
}
