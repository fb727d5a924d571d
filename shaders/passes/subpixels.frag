// The packed pixel of each subpixel, for zooming in. Here a texel is one panel pixel.

#include "frame.glsl"
#include "screen.glsl"

layout(location = 0) out uvec4 words;

void main() {
    ivec2 place = ivec2(gl_FragCoord.xy);
    Pixel pixels[4];
    mat4 after;
    run_panel(origin + ivec2(place.x / PIXELS, place.y), pixels, after);

    Pixel pixel = pixels[0];
    EACH_PIXEL(if (wrapped(place.x, PIXELS) == i) pixel = pixels[i])
    words = uvec4(PACKED_BLACK);
    EACH_OF_FOUR(if (i < CHANNELS) words[i] = screen(pixel, ivec4(equal(ivec4(0, 1, 2, 3), ivec4(i)))))
}
