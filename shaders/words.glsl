// Screen words: a monitor pixel of HOST_BITS a channel, with red highest and the spare bits set.

const int HOST_MAX = (1 << HOST_BITS) - 1;
const uint BLACK_WORD = 0xffffffffu << (3 * HOST_BITS);

uint to_word(ivec3 colour) {
    return BLACK_WORD | uint(colour.r << (2 * HOST_BITS) | colour.g << HOST_BITS | colour.b);
}

uvec3 from_word(uint word) {
    return (uvec3(word) >> uvec3(2 * HOST_BITS, HOST_BITS, 0)) & uint(HOST_MAX);
}
