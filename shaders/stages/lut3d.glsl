// lut3d: a colour cube, with tetrahedral interpolation in integers.
//
//   nodes(index)  R, G and B of a node. There are SIDE on each axis, and red changes fastest.

uvec4 weighted(int node, int weight) {
    return uvec4(nodes(node)) * uint(weight);
}

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    const ivec3 strides = ivec3(1, SIDE, SIDE * SIDE);
    ivec3 scaled = code.rgb * (SIDE - 1);
    ivec3 cell = min(ivec3(uvec3(scaled) / uint(INPUT_MAX)), SIDE - 2);
    ivec3 f = scaled - cell * INPUT_MAX;

    // From the cell's first node to its last, along the axes in order of falling f. Where two are
    // equal, the node between them has no weight, so either order will do.
    int most = max(f.r, max(f.g, f.b)), least = min(f.r, min(f.g, f.b));
    int middle = f.r + f.g + f.b - most - least;
    int first_step = f.r == most ? strides.r : f.g == most ? strides.g : strides.b;
    int last_step = f.b == least ? strides.b : f.g == least ? strides.g : strides.r;
    int first = cell.r + cell.g * strides.g + cell.b * strides.b;
    int last = first + strides.r + strides.g + strides.b;
    uvec4 total = weighted(first, INPUT_MAX - most) + weighted(first + first_step, most - middle)
        + weighted(last - last_step, middle - least) + weighted(last, least);
    return rounded_ratio(uvec4(total.rgb, uint(code.w) * uint(OUTPUT_MAX)), ivec4(INPUT_MAX));
}
