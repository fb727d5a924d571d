// A subpixel that is missing gives no light. One that is there gives LAYOUT_FACTORS times the usual.

#include "layout_tile.glsl"

vec4 apply_layout(vec4 luminance, ivec2 pixel, int frame) {
    return luminance * vec4(subpixels_of(pixel)) * LAYOUT_FACTORS;
}
