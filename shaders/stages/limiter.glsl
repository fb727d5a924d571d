// limiter: scales every code by the frame's gain, which limiter_gain.glsl gives in 65536ths.

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    return ivec4((uvec4(code) * uint(partial(ivec2(0)).x) + 32768u) >> 16);
}
