// The input stage turns a source whose white is SOURCE_MAXIMUM into RGB codes of CODE_BITS.

ivec4 input_stage(ivec4 samples) {
#if SOURCE_CHANNELS <= 2
    samples = samples.xxxy;
#endif
#if SOURCE_CHANNELS == 2 || SOURCE_CHANNELS == 4
    samples = rounded_ratio(uvec4(samples) * uint(samples.a), ivec4(SOURCE_MAXIMUM));  // Lay it over black.
#endif
#if SOURCE_MAXIMUM != (1 << CODE_BITS) - 1
    samples = rescaled(samples, ivec4(SOURCE_MAXIMUM), ivec4((1 << CODE_BITS) - 1), CODE_BITS);
#endif
    return ivec4(samples.rgb, 0);
}
