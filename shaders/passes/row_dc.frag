// The DC of one row in drive steps: the size of each channel's mean, averaged over the channels.

uniform usampler2D group_dc0;
uniform int cycle;
uniform int columns;

layout(location = 0) out uvec4 result;

void main() {
    vec4 total = vec4(0.0);
    for (int part = 0; part < textureSize(group_dc0, 0).x; part++) {
        total += uintBitsToFloat(texelFetch(group_dc0, ivec2(part, int(gl_FragCoord.y)), 0));
    }
    vec4 size = abs(total);
    float all_channels = size.r + size.g + size.b + (CHANNELS == 4 ? size.a : 0.0);
    result = uvec4(floatBitsToUint(all_channels / float(CHANNELS * cycle * columns)));
}
