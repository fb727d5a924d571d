// Reads a group's samples from the source, which is uploaded as raw bytes.
//
//   SOURCE_CHANNELS  1 to 4: grey, grey and alpha, RGB, RGBA.
//   SOURCE_BYTES     1 or 2 for each sample.
//   SOURCE_PLANAR    whether four samples are one channel of four pixels, or just the next four.
//   SOURCE_WHOLE     whether one texel holds the whole group. Otherwise it holds four samples.

uniform usampler2D source;
uniform int source_groups;

// A group has four samples for each channel. This reads the set of four with the index `part`.
ivec4 four_samples(ivec2 group, int part) {
    if (part >= SOURCE_CHANNELS) return ivec4(0);
#if SOURCE_WHOLE
    uvec2 words = uvec2(TEXEL(source, group, textureSize(source, 0))[part]);
#elif SOURCE_PLANAR
    uvec2 words = texelFetch(source, group + ivec2(part * source_groups, 0), 0).xy;
#else
    uvec2 words = texelFetch(source, ivec2(group.x * SOURCE_CHANNELS + part, group.y), 0).xy;
#endif
#if SOURCE_BYTES == 1
    return ivec4((words.xxxx >> uvec4(0, 8, 16, 24)) & 0xffu);
#else
    return ivec4((words.xxyy >> uvec4(0, 16, 0, 16)) & 0xffffu);
#endif
}

#if SOURCE_PLANAR
#define SAMPLE(pixel, channel) parts[channel][pixel]
#else
#define NTH(index) parts[(index) >> 2][(index) & 3]
#define SAMPLE(pixel, channel) NTH(pixel * SOURCE_CHANNELS + channel)
#endif

void read_source(ivec2 group, out ivec4 samples[4]) {
    ivec4 parts[4];
    EACH_OF_FOUR(parts[i] = four_samples(group, i))
    EACH_OF_FOUR(samples[i] = ivec4(SAMPLE(i, 0), SAMPLE(i, 1), SAMPLE(i, 2), SAMPLE(i, 3)))
}
