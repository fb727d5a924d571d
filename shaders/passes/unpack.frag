// Screen words as tightly packed RGB samples, for reading back: 8 bits each, or 16 for 10.

#include "common.glsl"
#include "words.glsl"

uniform usampler2D screen_words;

layout(location = 0) out uvec4 result[HOST_BITS == 8 ? 1 : 2];

void main() {
    uvec4 words = texelFetch(screen_words, this_group(), 0);
    uvec3 a = from_word(words.x), b = from_word(words.y);
    uvec3 c = from_word(words.z), d = from_word(words.w);
#if HOST_BITS == 8
    result[0] = uvec4(a.r, b.g, c.b, 0) | uvec4(a.g, b.b, d.r, 0) << 8
        | uvec4(a.b, c.r, d.g, 0) << 16 | uvec4(b.r, c.g, d.b, 0) << 24;
#else
    result[0] = uvec4(a.r, a.b, b.g, 0) | uvec4(a.g, b.r, b.b, 0) << 16;
    result[1] = uvec4(c.r, c.b, d.g, 0) | uvec4(c.g, d.r, d.b, 0) << 16;
#endif
}
