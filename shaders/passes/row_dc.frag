// The DC of one row in drive steps: the size of each channel's mean, averaged over the channels.
// With a layout, only the stripes and the channels that the row has are counted.

#include "layout_tile.glsl"

uniform usampler2D group_dc0;
uniform int columns;
#ifdef HAS_EARLIER
// With feedback, the sums cover `dc_frames`. If that is 0, the DC stays as it was a frame earlier.
uniform usampler2D earlier0;
uniform int dc_frames;
#define FRAMES dc_frames
#else
uniform int cycle;
#define FRAMES cycle
#endif

layout(location = 0) out uvec4 result;

// How many stripes of each channel the row has.
vec4 stripes_in(int row) {
#ifdef LAYOUT_SIZE
    ivec4 count = ivec4(0);
    for (int x = 0; x < LAYOUT_SIZE.x; x++) {
        count += subpixels_of(ivec2(x, row)) * ((columns - x + LAYOUT_SIZE.x - 1) / LAYOUT_SIZE.x);
    }
    return vec4(count);
#else
    return vec4(subpixels_of(ivec2(0)) * columns);
#endif
}

void main() {
    vec4 total = vec4(0.0);
    for (int part = 0; part < textureSize(group_dc0, 0).x; part++) {
        total += uintBitsToFloat(texelFetch(group_dc0, ivec2(part, int(gl_FragCoord.y)), 0));
    }
    vec4 stripes = stripes_in(int(gl_FragCoord.y));
    float all_channels = dot(abs(total) / max(stripes, 1.0), vec4(1.0));
    result = uvec4(floatBitsToUint(all_channels / (dot(sign(stripes), vec4(1.0)) * float(FRAMES))));
#ifdef HAS_EARLIER
    if (dc_frames == 0) result = texelFetch(earlier0, ivec2(gl_FragCoord.xy), 0);
#endif
}
