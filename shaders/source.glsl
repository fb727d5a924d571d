// Reads a group's samples from the source, which is uploaded as the bytes it came in.
//
//   SOURCE_CHANNELS  1 to 4: grey, grey and alpha, RGB, RGBA.
//   SOURCE_BYTES     1 or 2 for each sample. A texel always holds four samples.
//   SOURCE_PLANAR    whether each channel has a part of the texture to itself.

uniform usampler2D source;
uniform int source_groups;

ivec4 four_samples(ivec2 group, int texel) {
    if (texel >= SOURCE_CHANNELS) return ivec4(0);
#if SOURCE_PLANAR
    int x = texel * source_groups + group.x;
#else
    int x = group.x * SOURCE_CHANNELS + texel;
#endif
    uvec2 words = texelFetch(source, ivec2(x, group.y), 0).xy;
#if SOURCE_BYTES == 1
    return ivec4((words.xxxx >> uvec4(0, 8, 16, 24)) & 0xffu);
#else
    return ivec4((words.xxyy >> uvec4(0, 16, 0, 16)) & 0xffffu);
#endif
}

#if SOURCE_PLANAR
#define SAMPLE(pixel, channel) texels[channel][pixel]
#else
#define NTH(index) texels[(index) >> 2][(index) & 3]
#define SAMPLE(pixel, channel) NTH(pixel * SOURCE_CHANNELS + channel)
#endif

void read_source(ivec2 group, out ivec4 samples[4]) {
    ivec4 texels[4];
    EACH_OF_FOUR(texels[i] = four_samples(group, i))
    EACH_OF_FOUR(samples[i] = ivec4(SAMPLE(i, 0), SAMPLE(i, 1), SAMPLE(i, 2), SAMPLE(i, 3)))
}
