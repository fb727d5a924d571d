// The panel from a distance, where a monitor pixel needs the light of its neighbours too. It reads
// only the panel's light: that of this frame, its mean, or both.

#include "arriving.glsl"
#include "pixel.glsl"
#include "screen.glsl"
#include "subpixel_floats.glsl"
#include "shared_pairs.glsl"

#ifdef HAS_LUMINANCE
FLOATS(luminance)
#endif

layout(location = 0) out uvec4 words;

void main() {
    ivec2 group = this_group();
    mat4 now = mat4(0.0), mean = mat4(0.0);
#ifdef HAS_LUMINANCE
    now = FROM_AFAR(luminance, group);
#endif
#ifdef HAS_MEAN
    mean = FROM_AFAR(mean, group);
#endif
    EACH_OF_FOUR(words[i] = screen(Pixel(ivec4(0), ivec4(0), now[i], mean[i]), TRIAD + (CHANNELS - 3) * WHITE))
#if AS_RGB_BYTES
    words = to_rgb_bytes(words);
#endif
}
