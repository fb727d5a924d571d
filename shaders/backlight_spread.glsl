// The passes that turn the backlight's buffer into its light B. All distances are in zones.
//
// A Gaussian is the product of one across and one down, so the light is summed in two passes:
//
//   backlight_across  for each node column and zone row, each Gaussian's sum along that row.
//   backlight_down    B at each node.
//   corners           the four nodes around each square, so that a pixel needs only one fetch.
//
// A vec4 holds four Gaussians, and there are one or two such SETS. Each has its WEIGHTS, and its
// RATES of -1 / (2 sigma^2). Lamps more than REACH zones away are left out.

uniform usampler2D given0;  // The result of the pass before, or the buffer.

layout(location = 0) out uvec4 result;

float level_of(ivec2 zone) {
    return float(clamp(int(texelFetch(given0, zone, 0).x), 0, LEVEL_MAX)) / float(LEVEL_MAX);
}

#if SETS
vec4 falloff(int set, int node, int zone) {
    float distance = float(node) / 8.0 - (float(zone) + 0.5);
    return exp((set == 0 ? RATES_0 : RATES_1) * (distance * distance));
}

// The first zone within reach of a node, and the one after the last.
ivec2 within_reach(int node, int zones) {
    return clamp(ivec2(-REACH, REACH + 1) + (node >> 3), 0, zones);
}
#endif
