// The monitor's codes for each view.
//
// A monitor pixel shows some of a panel pixel's subpixels: the triad, W, both, or a single
// subpixel. `lit` is 1 for those.

#include "packed.glsl"

const ivec4 TRIAD = ivec4(1, 1, 1, 0);
const ivec4 WHITE = ivec4(0, 0, 0, 1);

#if defined(VIEW_SIGNAL) || defined(VIEW_SOURCE)

uint screen(Pixel pixel, ivec4 lit) {
    ivec4 scaled = rescaled(pixel.code, MAXIMA, ivec4(HOST_MAX), HOST_BITS) * lit;
    return pack_pixel(lit == ivec4(1) ? min(scaled.rgb + scaled.w, HOST_MAX) : scaled.rgb + scaled.w);
}

#elif defined(SCREEN_LUT_SIZE)

// The light view folded into a table of words. That is possible where each monitor channel
// depends on one subpixel's code and polarity alone. If polarity matters, the table has a
// second half for negative subpixels.
SCREEN_LUT_TABLE  // screen_lut(index)

uint screen(Pixel pixel, ivec4 lit) {
    ivec4 index = pixel.negative * (SCREEN_LUT_SIZE - (1 << BITS)) + pixel.code;
    uint word = PACKED_BLACK;
    EACH_OF_FOUR(if (lit[i] == 1) word |= uint(screen_lut(index[i])[i]))
    return word;
}

#else

// Adds up the light of the subpixels that are `lit`, as the monitor's linear RGB.
vec3 mixed(vec4 luminance, ivec4 lit) {
    vec3 linear = vec3(0.0);
    EACH_OF_FOUR(if (lit[i] == 1) linear += SCREEN_MIX[i] * luminance[i])
    return linear;
}

uniform float exposure;

uint packed_light(vec3 linear) {
    linear = clamp(exposure * linear, 0.0, 1.0);
#ifdef HOST_EXPONENT
    vec3 drive = pow(linear, vec3(1.0 / HOST_EXPONENT));
#else
    vec3 drive = srgb_drive(linear);
#endif
    return pack_pixel(ivec3(drive * float(HOST_MAX) + 0.5));
}

uniform float gain;

uint screen(Pixel pixel, ivec4 lit) {
#if defined(VIEW_LIGHT)
    return packed_light(mixed(pixel.luminance, lit));
#elif defined(VIEW_PERCEIVED) || defined(VIEW_PURSUIT)
    return packed_light(mixed(pixel.cycle_luminance, lit));
#elif defined(VIEW_BACKLIGHT)
    return packed_light(pixel.luminance.rgb);
#elif defined(VIEW_AMPLIFIED)
    const float grey = float((HOST_MAX + 1) / 2);
    vec3 code = grey + float(HOST_MAX) * gain * mixed(pixel.luminance - pixel.cycle_luminance, lit);
    return pack_pixel(ivec3(clamp(code, 0.0, float(HOST_MAX)) + 0.5) * (lit.rgb | lit.w));
#endif
}

#endif
