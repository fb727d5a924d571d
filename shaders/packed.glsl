// Packed pixels: a monitor pixel of HOST_BITS a channel, with red highest and the spare bits set.

const int HOST_MAX = (1 << HOST_BITS) - 1;
const uint PACKED_BLACK = 0xffffffffu << (3 * HOST_BITS);

uint pack_pixel(ivec3 colour) {
    return PACKED_BLACK | uint(colour.r << (2 * HOST_BITS) | colour.g << HOST_BITS | colour.b);
}

uvec3 unpack_pixel(uint word) {
    return (uvec3(word) >> uvec3(2 * HOST_BITS, HOST_BITS, 0)) & uint(HOST_MAX);
}

// Four 8-bit words as the twelve bytes of RGB that a capture holds.
uvec4 to_rgb_bytes(uvec4 words) {
    uvec3 a = unpack_pixel(words.x), b = unpack_pixel(words.y);
    uvec3 c = unpack_pixel(words.z), d = unpack_pixel(words.w);
    return uvec4(a.r, b.g, c.b, 0) | uvec4(a.g, b.b, d.r, 0) << 8
        | uvec4(a.b, c.r, d.g, 0) << 16 | uvec4(b.r, c.g, d.b, 0) << 24;
}
