// lut3d: a colour cube, with tetrahedral interpolation in integers.
//
//   nodes(index)  R, G and B of a node, minus LOWEST. There are SIDE on each axis, and red changes
//                 fastest.
//   LOWEST        0, or the lowest node if that is negative.
//   SPLITS_NODES  1 if a node times INPUT_MAX may not fit 32 bits.

// Adds weight * node to a sum that is held as whole * INPUT_MAX + rest.
void add_node(int index, int weight, inout uvec3 whole, inout uvec3 rest) {
    uvec3 node = uvec3(nodes(index).rgb);
    uvec3 quotient = SPLITS_NODES == 1 ? node / uint(INPUT_MAX) : uvec3(0u);
    whole += quotient * uint(weight);
    rest += (node - quotient * uint(INPUT_MAX)) * uint(weight);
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
    uvec3 whole = uvec3(0u), rest = uvec3(0u);
    add_node(first, INPUT_MAX - most, whole, rest);
    add_node(first + first_step, most - middle, whole, rest);
    add_node(last - last_step, middle - least, whole, rest);
    add_node(last, least, whole, rest);
    ivec4 result = rounded_ratio(uvec4(rest, uint(code.w) * uint(OUTPUT_MAX)), ivec4(INPUT_MAX));
    return ivec4(clamp(result.rgb + ivec3(whole) + LOWEST, 0, OUTPUT_MAX), result.w);
}
