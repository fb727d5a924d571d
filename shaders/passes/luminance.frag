// Each subpixel's luminance in this frame, for distant.frag.

#include "frame.glsl"

layout(location = 0) out uvec4 result[FLOAT_TEXTURES];

void main() {
    Pixel pixels[4];
    mat4 after, luminance = mat4(0.0);
    run_panel(this_group(), pixels, after);
    EACH_PIXEL(luminance[i] = pixels[i].luminance)
    STORE(luminance, result, 0)
}
