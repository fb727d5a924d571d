// Gathers the first word of four neighbouring texels: top left, top right, bottom left, bottom right.

uniform usampler2D given0;

layout(location = 0) out uvec4 result;

uint word_at(int right, int down) {
    return texelFetch(given0, ivec2(gl_FragCoord.xy) + ivec2(right, down), 0).x;
}

void main() {
    result = uvec4(word_at(0, 0), word_at(1, 0), word_at(0, 1), word_at(1, 1));
}
