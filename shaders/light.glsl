// light: from drive codes to the light of each subpixel.
//
//   target              the transmittance that a crystal heads for in this frame, from 0 to 1.
//   state               its transmittance when the frame begins.
//   mean transmittance  that averaged over the frame.
//   relative luminance  its light as a share of full light, with what leaks at black.

#include "curves.glsl"

#ifdef HAS_ROW_DC
uniform usampler2D row_dc;  // One float for each row, in drive steps.
#endif

// 0 where a subpixel is driven positive, 1 where negative.
ivec4 is_negative(ivec2 group, int pixel, int frame) {
    ivec4 column = (group.x * PIXELS + pixel) * CHANNELS + ivec4(0, 1, 2, 3);
#if defined(INVERSION_FRAME)
    ivec4 phase = ivec4(0);
#elif defined(INVERSION_ROW)
    ivec4 phase = ivec4(group.y);
#elif defined(INVERSION_COLUMN)
    ivec4 phase = column;
#elif defined(INVERSION_DOT)
    ivec4 phase = group.y + column;
#elif defined(INVERSION_2_DOT)
    ivec4 phase = (group.y >> 1) + column;
#elif defined(INVERSION_TILE)
    // A word for each row, with a bit for each of its TILE_COLUMNS signs.
    const uint signs[TILE_ROWS] = uint[](TILE_SIGNS);
    ivec4 phase = ivec4(uvec4(signs[wrapped(group.y, TILE_ROWS)]) >> uvec4(column) % uint(TILE_COLUMNS));
#endif
    return (phase ^ frame) & 1;
}

ivec4 polarity(ivec2 group, int pixel, int frame) {
    return 1 - 2 * is_negative(group, pixel, frame);
}

#ifdef CURVE_MEASURED
CURVE_SAMPLES_TABLE  // curve_samples(index): floats, evenly spaced.

float measured(int channel, float voltage) {
    float position = voltage * float(CURVE_SAMPLES_SIZE - 1);
    int below = min(int(position), CURVE_SAMPLES_SIZE - 2);
    float low = intBitsToFloat(curve_samples(below)[channel]);
    float high = intBitsToFloat(curve_samples(below + 1)[channel]);
    return mix(low, high, position - float(below));
}
#endif

vec4 target_transmittance(ivec4 drive, ivec2 group, int pixel, int frame) {
    vec4 steps = vec4(drive);
#ifdef HAS_ROW_DC
    steps -= ROW_COUPLING * uintBitsToFloat(TEXEL(row_dc, ivec2(0, group.y), ivec2(1, source_size.y)).r);
#endif
    vec4 offset = vec4(polarity(group, pixel, frame)) * VCOM_OFFSET;
    vec4 voltage = clamp(steps * (1.0 / vec4(DRIVE_MAX)) + offset, 0.0, 1.0);
#if defined(CURVE_POWER)
    return pow(voltage, CURVE_EXPONENTS);
#elif defined(CURVE_SRGB)
    return srgb_light(voltage);
#elif defined(CURVE_MEASURED)
    vec4 target = vec4(0.0);
    EACH_OF_FOUR(if (i < CHANNELS) target[i] = measured(i, voltage[i]))
    return target;
#endif
}

vec4 by_direction(vec4 state, vec4 target, float rising, float falling) {
    return mix(vec4(falling), vec4(rising), greaterThan(target, state));
}

vec4 progress(vec4 state, vec4 target) {
    return by_direction(state, target, RISE_PROGRESS, FALL_PROGRESS);
}

vec4 mean_transmittance(vec4 state, vec4 target) {
#if INSTANT
    return target;
#else
    return target + (state - target) * by_direction(state, target, RISE_LAG, FALL_LAG);
#endif
}

vec4 next_state(vec4 state, vec4 target) {
    return mix(state, target, progress(state, target));
}

vec4 relative_luminance(vec4 transmittance) {
    return LEAK + (1.0 - LEAK) * transmittance;
}
