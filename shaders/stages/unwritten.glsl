// A bypassed stage whose buffer keeps its INITIAL value.

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    return INITIAL;
}
