// tone: scales all of a pixel's channels by a gain that its largest channel chooses.
//
//   gains(code)  the gain in 65536ths, unsigned. It never takes that code past the top one.

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    int largest = max(max(code.r, code.g), max(code.b, code.w));
    return ivec4((uvec4(code) * uint(gains(largest).x) + 32768u) >> 16);
}
