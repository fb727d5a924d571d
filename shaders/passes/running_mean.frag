// With feedback: moves the mean of each subpixel's luminance towards that of this frame.

#include "frame.glsl"

uniform float mean_weight;  // It is 1 in the first frame of a mean, which has no earlier one.

layout(location = 0) out uvec4 result[FLOAT_TEXTURES];

void main() {
    Pixel pixels[4];
    mat4 after, mean = mat4(0.0);
    run_panel(this_group(), pixels, after);
    EACH_PIXEL(mean[i] = pixels[i].cycle_luminance + (pixels[i].luminance - pixels[i].cycle_luminance) * mean_weight)
    STORE(mean, result, 0)
}
