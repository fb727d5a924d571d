// The DC of one row in drive steps: the size of each channel's mean, averaged over the channels.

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

void main() {
    vec4 total = vec4(0.0);
    for (int part = 0; part < textureSize(group_dc0, 0).x; part++) {
        total += uintBitsToFloat(texelFetch(group_dc0, ivec2(part, int(gl_FragCoord.y)), 0));
    }
    vec4 size = abs(total);
    float all_channels = size.r + size.g + size.b + (CHANNELS == 4 ? size.a : 0.0);
    result = uvec4(floatBitsToUint(all_channels / float(CHANNELS * FRAMES * columns)));
#ifdef HAS_EARLIER
    if (dc_frames == 0) result = texelFetch(earlier0, ivec2(gl_FragCoord.xy), 0);
#endif
}
