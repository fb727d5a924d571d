ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    ivec4 last = carry_at(cell);
    return ivec4((last.xyz & 3) + code.xyz, last.w + (first_frame ? -1 : bins_at(cell).y));
}
