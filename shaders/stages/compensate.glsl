// compensate: raises the codes, so that a dimmed backlight still gives the light they ask for.
//
// Logarithms count 4096ths of an octave, and that of full light is 1023 * 128.
//
//   to_log(code)        the logarithm of each channel's light, or -1 if the code is left alone.
//   to_code(knot)       the code for the logarithm 128 * knot, in 256ths.
//   mantissa_log(bits)  the logarithm of 1 + bits / 1024.

#include "stages/estimated.glsl"

// The logarithm of 65536 / (estimate + 1). As a float, that integer shows its highest bit.
int gain_for(int estimate) {
    int bits = floatBitsToInt(float(estimate + 1));
    return 4096 * (16 + 127 - (bits >> 23)) - mantissa_log((bits >> 13) & 1023).x;
}

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    int gain = gain_for(OWN(Estimate)(pixel));
    ivec4 logs = ivec4(0), low = ivec4(0), high = ivec4(0);
    EACH_OF_FOUR(if (i < INPUT_CHANNELS) logs[i] = to_log(code[i])[i])
    ivec4 raised = clamp(logs + gain, 0, 1023 * 128), knot = min(raised >> 7, 1022);
    EACH_OF_FOUR(if (i < INPUT_CHANNELS) { low[i] = to_code(knot[i])[i]; high[i] = to_code(knot[i] + 1)[i]; })
    ivec4 exact = low + (((high - low) * (raised - (knot << 7))) >> 7);
    ivec4 is_raised = int(gain > 0) * ivec4(greaterThanEqual(logs, ivec4(0)));
    return max(code, is_raised * ((exact + 128) >> 8));
}
