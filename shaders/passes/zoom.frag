// Magnifies packed pixels by a whole factor, or draws each subpixel through its aperture.

#include "common.glsl"
#include "packed.glsl"

uniform usampler2D region;  // From screen.frag, or with APERTURES from subpixels.frag.
uniform ivec2 corner;       // The viewport's corner within the region, in magnified pixels.
uniform ivec2 cell;         // The size of one magnified pixel.
#if APERTURES
uniform usampler2D mask;    // The cells of a tile of pixels; 255 is wholly open.
uniform ivec2 mask_corner;  // Where the region's corner lies in the mask.
#endif

layout(location = 0) out uvec4 words;

// floor(value / divisor). Exact at the sizes of a screen, and cheaper than an integer division.
int quotient(int value, int divisor) {
    return int((float(value) + 0.5) / float(divisor));
}

uvec4 fetched(ivec2 texel) {
    return texelFetch(region, min(texel, textureSize(region, 0) - 1), 0);
}

#if APERTURES
ivec3 square_through(uint word, uint opening) {
    ivec3 code = ivec3(vec3(ivec3(unpack_pixel(word) * opening)) * (1.0 / 255.0) + 0.5);
    return code * code;
}

// Where apertures share a monitor pixel, their codes add as light would at a gamma of 2.
uint zoomed(ivec2 position, ivec2 pixel) {
    ivec2 place = position + mask_corner, size = textureSize(mask, 0);
    uvec4 openings = texelFetch(mask, place - size * ivec2(quotient(place.x, size.x), quotient(place.y, size.y)), 0);
    uvec4 colours = fetched(pixel);
    ivec3 squares = ivec3(0);
    EACH_OF_FOUR(if (i < CHANNELS) squares += square_through(colours[i], openings[i]))
    ivec3 root = ivec3(sqrt(vec3(squares)) + 0.25);  // It may be one too low, which is corrected next.
    return pack_pixel(min(root + ivec3(lessThan(root * root + root, squares)), HOST_MAX));
}
#else
uint zoomed(ivec2 position, ivec2 pixel) {
    return fetched(ivec2(pixel.x >> 2, pixel.y))[pixel.x & 3];
}
#endif

uint zoomed(ivec2 position) {
    return zoomed(position, ivec2(quotient(position.x, cell.x), quotient(position.y, cell.y)));
}

void main() {
    ivec2 first = corner + ivec2(gl_FragCoord.xy) * ivec2(4, 1);
    EACH_OF_FOUR(words[i] = zoomed(first + ivec2(i, 0)))
#if AS_RGB_BYTES
    words = to_rgb_bytes(words);
#endif
}
