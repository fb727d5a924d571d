// Screen words: a monitor pixel of HOST_BITS a channel, with red highest and the spare bits set.

const int HOST_MAX = (1 << HOST_BITS) - 1;
const uint BLACK_WORD = 0xffffffffu << (3 * HOST_BITS);

uint to_word(ivec3 colour) {
    return BLACK_WORD | uint(colour.r << (2 * HOST_BITS) | colour.g << HOST_BITS | colour.b);
}

uvec3 from_word(uint word) {
    return (uvec3(word) >> uvec3(2 * HOST_BITS, HOST_BITS, 0)) & uint(HOST_MAX);
}

// Four 8-bit words as the twelve bytes of RGB that a capture holds.
uvec4 to_rgb_bytes(uvec4 words) {
    uvec3 a = from_word(words.x), b = from_word(words.y);
    uvec3 c = from_word(words.z), d = from_word(words.w);
    return uvec4(a.r, b.g, c.b, 0) | uvec4(a.g, b.b, d.r, 0) << 8
        | uvec4(a.b, c.r, d.g, 0) << 16 | uvec4(b.r, c.g, d.b, 0) << 24;
}
