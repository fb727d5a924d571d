// The DC of one row in drive steps: the size of each channel's mean, averaged over the channels.

uniform usampler2D group_dc;
uniform int cycle;
uniform int columns;

layout(location = 0) out uvec4 result;

void main() {
    ivec4 total = ivec4(0);
    for (int group = 0; group < textureSize(group_dc, 0).x; group++) {
        total += ivec4(texelFetch(group_dc, ivec2(group, int(gl_FragCoord.y)), 0));
    }
    ivec4 size = abs(total);
    int all_channels = size.r + size.g + size.b + (CHANNELS == 4 ? size.a : 0);
    result = uvec4(floatBitsToUint(float(all_channels) / float(CHANNELS * cycle * columns)));
}
