// Unpacks a finished frame onto a window, one monitor pixel for each of its pixels.
// The rows are flipped, because OpenGL counts a window's rows from the bottom.

#include "packed.glsl"

uniform usampler2D packed_pixels;
uniform ivec2 top_left;  // The window pixel that shows the picture's top left pixel.

layout(location = 0) out vec4 colour;

void main() {
    ivec2 pixel = (ivec2(gl_FragCoord.xy) - top_left) * ivec2(1, -1);
    uint word = texelFetch(packed_pixels, ivec2(pixel.x >> 2, pixel.y), 0)[pixel.x & 3];
    colour = vec4(vec3(unpack_pixel(word)) / float(HOST_MAX), 1.0);
}
