// Draws gain * |a - b| for each channel of two packed frames. It is black where they agree.

#include "common.glsl"
#include "packed.glsl"

uniform usampler2D a, b;
uniform float gain;

layout(location = 0) out uvec4 words;

uint difference(uint first, uint second) {
    vec3 codes = abs(vec3(unpack_pixel(first)) - vec3(unpack_pixel(second)));
    return pack_pixel(min(ivec3(gain * codes + 0.5), HOST_MAX));
}

void main() {
    uvec4 first = texelFetch(a, ivec2(gl_FragCoord.xy), 0);
    uvec4 second = texelFetch(b, ivec2(gl_FragCoord.xy), 0);
    EACH_OF_FOUR(words[i] = difference(first[i], second[i]))
}
