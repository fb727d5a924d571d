// rgbw: RGB pixels become RGBW pixels, in codes or in 22-bit linear light.
//
//   to_linear(code)  with LINEAR: the light of each channel.
//   to_code(index)   with LINEAR: the codes for a light. It has three runs of SEGMENT entries,
//                    in steps of 1, 16 and 256.
//   PAIRS            whether two pixels become one.
//   BY_RATIO         whether W follows the source pixel that it lies under, and not the pair's mean.
//   STAGGER          whether W lies under the first pixel of a pair in odd rows.
//   TRIAD_LIMIT      the most that R, G or B can emit. With HAS_GAIN it is below white.
//   WHITE_LIMIT      the most that W can emit.

#if LINEAR
int linear_of(int channel, int code) {
    return to_linear(code)[channel];
}

int code_of(int channel, int light) {
    int coarse = light < 16 * SEGMENT ? SEGMENT + (light >> 4) : 2 * SEGMENT + (light >> 8);
    return to_code(light < SEGMENT ? light : coarse)[channel];
}
#else
int linear_of(int channel, int code) { return code; }
int code_of(int channel, int light) { return light; }
#endif

// Returns floor(value * part / whole) exactly, although the product needs up to 48 bits. A guess
// in floats comes within a few units. Its remainder fits 32 bits, so it is right even where the
// products wrap around, and it corrects the guess.
int share_of(int value, int part, int whole) {
    float reciprocal = 1.0 / float(whole);
    int guess = int(float(value) * float(part) * reciprocal);
    int remainder = int(uint(value) * uint(part) - uint(guess) * uint(whole));
    int correction = int(floor(float(remainder) * reciprocal + 0.5));
    return guess + correction - int(remainder < correction * whole);
}

int luminance(ivec3 pixel) {
    return 3 * pixel.r + 6 * pixel.g + pixel.b;
}

int least(ivec3 pixel) { return min(pixel.r, min(pixel.g, pixel.b)); }
int most(ivec3 pixel) { return max(pixel.r, max(pixel.g, pixel.b)); }

ivec3 linear_pixel(ivec4 code) {
    return ivec3(linear_of(0, code.r), linear_of(1, code.g), linear_of(2, code.b));
}

ivec4 rendered(ivec3 first, ivec3 second) {
    ivec3 mean = (first + second) >> 1;
#if HAS_GAIN
    // W adds only grey, so a colour too saturated for the triad is dimmed.
    int spread = max(most(mean) - least(mean), TRIAD_LIMIT);
    EACH_OF_FOUR(if (i < 3) mean[min(i, 2)] = share_of(mean[min(i, 2)], TRIAD_LIMIT, spread))
#endif
    int white = least(mean);
#if BY_RATIO
    // W takes the share of the pixel that it lies under, which leaves the rest to the triad.
    bool is_left = STAGGER != 0 && (current_group.y & 1) == 1;
    int under_white = is_left ? luminance(first) : luminance(second);
    white = share_of(white, under_white, max(luminance(first) + luminance(second), 1));
#endif
#if HAS_GAIN
    white = max(white, most(mean) - TRIAD_LIMIT);
#endif
    white = min(white, WHITE_LIMIT);

    ivec3 triad = mean - white;
    return ivec4(code_of(0, triad.r), code_of(1, triad.g), code_of(2, triad.b), code_of(3, white));
}

#if PAIRS
ivec4 stage(ivec4 left, ivec4 right) {
    return rendered(linear_pixel(left), linear_pixel(right));
}
#else
ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    ivec3 light = linear_pixel(code);
    return rendered(light, light);
}
#endif
