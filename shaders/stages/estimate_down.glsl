// The estimate's second step: its value at one node. Each Gaussian's means are averaged down the
// column as estimate_across.glsl did along the rows, and then the Gaussians are mixed.
//
//   column_shares, row_shares  by [set][node]. Their product is a Gaussian's share at a node.

uint sum_of(uvec4 values) {
    return values.x + values.y + values.z + values.w;
}

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    ivec2 zones = clamp(ivec2(-REACH, REACH + 1) + (cell.y >> 3), 0, ZONES.y);
    uint light = 0u, all_shares = 0u;
    for (int set = 0; set < SETS; set++) {
        ivec2 node = set * (8 * ZONES + 1) + cell;
        ivec4 total = ivec4(1 << 14);
        for (int zone = zones.x; zone < zones.y; zone++) {
            total += weights(node.y * ZONES.y + zone) * partial(ivec2(cell.x, set * ZONES.y + zone));
        }
        uvec4 shares = uvec4((column_shares(node.x) * row_shares(node.y)) >> 15);
        light += sum_of(shares * uvec4(total >> 15));
        all_shares += sum_of(shares);
    }
    return ivec4((light + all_shares / 2u) / all_shares);
}
