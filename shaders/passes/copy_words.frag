// Copies a texture of words, so that a panel can take over the memory of another.

uniform usampler2D given;

layout(location = 0) out uvec4 result;

void main() {
    result = texelFetch(given, ivec2(gl_FragCoord.xy), 0);
}
