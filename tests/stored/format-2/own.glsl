ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    ivec4 earlier = ivec4(share * vec4(previous_at(pixel - ivec2(1, 0))));
    return code / gain + earlier + offsets(frame, pixel.x & 1);
}
