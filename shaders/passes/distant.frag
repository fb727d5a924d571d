// The panel from a distance, where a monitor pixel needs the light of its neighbours too. It reads
// only the panel's light: that of this frame, its mean, or both.

#include "arriving.glsl"
#include "curves.glsl"
#include "pixel.glsl"
#include "screen.glsl"
#include "subpixel_floats.glsl"

#ifdef HAS_LUMINANCE
FLOATS(luminance)
mat4 load_luminance(ivec2 group) { return LOAD(luminance, group); }
#else
mat4 load_luminance(ivec2 group) { return mat4(0.0); }
#endif

#if PIXELS == 2
#include "shared_pairs.glsl"

#define FROM_AFAR(load) both_sides(load(group - ivec2(1, 0)), load(group), load(group + ivec2(1, 0)), group)

void from_afar(ivec2 group, out mat4 now, out mat4 mean) {
    now = FROM_AFAR(load_luminance);
    mean = FROM_AFAR(load_mean);
}
#else
// Filling in is linear, so it is done once: for the light, its mean, or the difference of the two.
mat4 shown(ivec2 group) {
#ifdef HAS_LUMINANCE
    return load_luminance(group) - load_mean(group);
#else
    return load_mean(group);
#endif
}

vec4 light_at(ivec2 pixel) {
    return shown(ivec2(pixel.x >> 2, pixel.y))[pixel.x & 3];
}

#include "missing_subpixels.glsl"

void from_afar(ivec2 group, out mat4 now, out mat4 mean) {
    mat4 own = shown(group), above = shown(group - ivec2(0, 1)), below = shown(group + ivec2(0, 1));
    mat4 left = mat4(shown(group - ivec2(1, 0))[3], own[0], own[1], own[2]);
    mat4 right = mat4(own[1], own[2], own[3], shown(group + ivec2(1, 0))[0]);
    EACH_OF_FOUR(now[i] = filled(ivec2(4 * group.x + i, group.y), own[i], left[i], right[i], above[i], below[i]))
#ifdef HAS_LUMINANCE
    mean = mat4(0.0);
#else
    mean = now;
#endif
}
#endif

layout(location = 0) out uvec4 words;

void main() {
    mat4 now, mean;
    from_afar(this_group(), now, mean);
    EACH_OF_FOUR(words[i] = screen(Pixel(ivec4(0), ivec4(0), now[i], mean[i]), TRIAD + (CHANNELS - 3) * WHITE))
#if AS_RGB_BYTES
    words = to_rgb_bytes(words);
#endif
}
