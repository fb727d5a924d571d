// The light as XYZ in cd/m2, with one texture for each pixel of a group. With HAS_MEAN it is the
// mean over a cycle. With VIEW_BACKLIGHT, all three values are the backlight B.

#include "frame.glsl"

layout(location = 0) out uvec4 result[PIXELS];

void main() {
    Pixel pixels[4];
    mat4 after;
    run_panel(this_group(), pixels, after);
#ifdef HAS_MEAN
    EACH_PIXEL(pixels[i].luminance = pixels[i].cycle_luminance)
#endif
#ifdef VIEW_BACKLIGHT
    EACH_PIXEL(result[i] = floatBitsToUint(pixels[i].luminance))
#else
    EACH_PIXEL(result[i] = uvec4(floatBitsToUint(xyz(pixels[i].luminance)), 0))
#endif
}
