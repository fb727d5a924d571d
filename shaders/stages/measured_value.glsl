// The value that `statistics` and `histogram` measure in each pixel. OF chooses it.

const int GROUP_PIXELS = 4 / INPUT_SPAN;

#ifndef OF_BUFFER
int measured_value(ivec4 code) {
#if defined(OF_MAX)
    return max(max(code.r, code.g), INPUT_CHANNELS == 4 ? max(code.b, code.w) : code.b);
#elif defined(OF_LUMA)
    return (54 * code.r + 183 * code.g + 19 * code.b) >> 8;
#elif defined(OF_RED)
    return code.r;
#elif defined(OF_GREEN)
    return code.g;
#else
    return code.b;
#endif
}
#endif

// The values of one group's pixels. A pixel that is not from column `first` to just before
// `stop` gives -1.
ivec4 measured_values(ivec2 group, int first, int stop) {
    ivec4 values = ivec4(-1), columns = group.x * GROUP_PIXELS + ivec4(0, 1, 2, 3);
#ifdef OF_BUFFER
    EACH_OF_FOUR(if (i < GROUP_PIXELS) values[i] = clamp(OWN(read0)(ivec2(columns[i], group.y)).x, 0, 65535))
#else
    ivec4 codes[4];
    read_group(group, codes);
    EACH_OF_FOUR(if (i < GROUP_PIXELS) values[i] = measured_value(codes[i]))
#endif
    return values | ((columns - first) | (stop - 1 - columns)) >> 31;
}
