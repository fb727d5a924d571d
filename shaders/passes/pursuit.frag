// The light that an eye gathers in one frame while it moves over the panel. See `before_averaging`.

#include "common.glsl"
#include "subpixel_floats.glsl"

uniform usampler2D course0, course1;  // The state and the target, from course.frag.

// For each tap, three floats: the weights of the target, and of the way still ahead of a rising
// and of a falling crystal. Then its offset, with the column in the low half and the row above.
uniform usampler2D taps0;

layout(location = 0) out uvec4 result[FLOAT_TEXTURES];

uvec4 tap;

vec4 light_at(ivec2 pixel) {
    vec4 state = uintBitsToFloat(texelFetch(course0, pixel, 0));
    vec4 target = uintBitsToFloat(texelFetch(course1, pixel, 0));
    vec3 weights = uintBitsToFloat(tap.xyz);
    return weights.x * target + (state - target) * mix(weights.zzzz, weights.yyyy, greaterThan(target, state));
}

#ifdef LAYOUT_SIZE
uniform ivec2 source_size;
#include "missing_subpixels.glsl"

vec4 shown_at(ivec2 pixel) {
    ivec2 before = max(pixel - 1, 0), after = min(pixel + 1, source_size - 1);
    vec4 left = light_at(ivec2(before.x, pixel.y)), right = light_at(ivec2(after.x, pixel.y));
    return filled(pixel, light_at(pixel), left, right, light_at(ivec2(pixel.x, before.y)), light_at(ivec2(pixel.x, after.y)));
}
#else
#define shown_at light_at
#endif

vec4 gathered(ivec2 pixel) {
    ivec2 size = textureSize(course0, 0);
    pixel = min(pixel, size - 1) + ivec2(tap.w & 0xffffu, tap.w >> 16);
    pixel -= size * ivec2(greaterThanEqual(pixel, size));
    return shown_at(pixel);
}

void main() {
    ivec2 first = ivec2(gl_FragCoord.xy) * ivec2(PIXELS, 1);
    mat4 total = mat4(0.0);
    for (int index = 0; index < textureSize(taps0, 0).x; index++) {
        tap = texelFetch(taps0, ivec2(index, 0), 0);
        EACH_OF_FOUR(if (i < PIXELS) total[i] += gathered(first + ivec2(i, 0)))
    }
    STORE(total, result, 0)
}
