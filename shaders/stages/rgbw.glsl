// rgbw: two RGB pixels become one RGBW pixel, in codes or in 22-bit linear light.
//
//   to_linear(code)  with LINEAR: the light of each channel.
//   to_code(index)   the way back: three runs of SEGMENT entries, in steps of 1, 16 and 256.
//   BY_RATIO         whether W carries the second pixel, or just the mean.
//   WHITE_LIMIT      the most that W can take over.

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

// floor(value * part / whole), exactly, where the product needs up to 48 bits. A float comes
// within a few units. The remainder of that guess fits 32 bits, so it survives the products
// wrapping around, and corrects the guess.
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

ivec4 stage(ivec4 left, ivec4 right) {
    ivec3 first = ivec3(linear_of(0, left.r), linear_of(1, left.g), linear_of(2, left.b));
    ivec3 second = ivec3(linear_of(0, right.r), linear_of(1, right.g), linear_of(2, right.b));

    ivec3 mean = (first + second) >> 1;
    int white = min(mean.r, min(mean.g, mean.b));
#if BY_RATIO
    // W takes the second pixel's share of the light, which leaves the first's to the triad.
    white = share_of(white, luminance(second), max(luminance(first) + luminance(second), 1));
#endif
    white = min(white, WHITE_LIMIT);

    ivec3 triad = mean - white;
    return ivec4(code_of(0, triad.r), code_of(1, triad.g), code_of(2, triad.b), code_of(3, white));
}
