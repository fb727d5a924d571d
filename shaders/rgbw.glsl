// rgbw: two RGB pixels become one RGBW pixel, in codes or in 22-bit linear light.

#ifdef RGBW_DOMAIN_LINEAR
RGBW_TO_LINEAR_TABLE(rgbw_to_linear, RGBW_TO_LINEAR_SIZE)
RGBW_TO_CODE_TABLE(rgbw_to_code, RGBW_TO_CODE_SIZE)  // Three segments, in steps of 1, 16 and 256.

int to_linear(int channel, int code) {
    return rgbw_to_linear(code)[channel];
}

int to_code(int channel, int light) {
    const int segment = RGBW_TO_CODE_SIZE / 3;
    int coarse = light < 16 * segment ? segment + (light >> 4) : 2 * segment + (light >> 8);
    return rgbw_to_code(light < segment ? light : coarse)[channel];
}
#else
int to_linear(int channel, int code) { return code; }
int to_code(int channel, int light) { return light; }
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

ivec4 rgbw(ivec4 left, ivec4 right) {
    ivec3 first = ivec3(to_linear(0, left.r), to_linear(1, left.g), to_linear(2, left.b));
    ivec3 second = ivec3(to_linear(0, right.r), to_linear(1, right.g), to_linear(2, right.b));

    ivec3 mean = (first + second) >> 1;
    int white = min(mean.r, min(mean.g, mean.b));
#ifdef RGBW_METHOD_LUMINANCE_RATIO
    // W takes the second pixel's share of the light, which leaves the first's to the triad.
    white = share_of(white, luminance(second), max(luminance(first) + luminance(second), 1));
#endif
    white = min(white, RGBW_WHITE_LIMIT);

    ivec3 triad = mean - white;
    return ivec4(to_code(0, triad.r), to_code(1, triad.g), to_code(2, triad.b), to_code(3, white));
}
