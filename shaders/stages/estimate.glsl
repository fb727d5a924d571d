// estimate: the backlight at each pixel as `compensate` takes it to be, from 0 to 65535.

#include "stages/estimated.glsl"

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    return ivec4(OWN(Estimate)(cell), 0, 0, 0);
}
