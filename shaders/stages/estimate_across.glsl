// The estimate's first step: a weighted mean of one row of ZONES, at one column of nodes.
//
// A cell has the means of four Gaussians, and each of the SETS of four has rows of its own.
//
//   weights(index)  by [set][node][zone]. They add up to 2^15, and are 0 beyond REACH zones.

#include "stages/estimate_level.glsl"

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    int set = int(cell.y >= ZONES.y), row = cell.y - set * ZONES.y;
    ivec2 zones = clamp(ivec2(-REACH, REACH + 1) + (cell.x >> 3), 0, ZONES.x);
    ivec4 total = ivec4(1 << 14);
    for (int zone = zones.x; zone < zones.y; zone++) {
        total += weights((set * (8 * ZONES.x + 1) + cell.x) * ZONES.x + zone) * level_of(ivec2(zone, row));
    }
    return total >> 15;
}
