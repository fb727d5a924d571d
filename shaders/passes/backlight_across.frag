// Sums the lamps of one row of zones at one column of nodes. See backlight_spread.glsl.
//
// Each set has a row for each row of zones, and then one for a row whose lamps are all fully on.

#include "backlight_spread.glsl"

void main() {
    ivec2 place = ivec2(gl_FragCoord.xy), zones = within_reach(place.x, ZONES.x);
    int set = int(place.y > ZONES.y), row = place.y - set * (ZONES.y + 1);
    vec4 total = vec4(0.0);
    for (int zone = zones.x; zone < zones.y; zone++) {
        float level = level_of(ivec2(zone, min(row, ZONES.y - 1)));
        total += falloff(set, place.x, zone) * (row < ZONES.y ? level : 1.0);
    }
    result = floatBitsToUint(total);
}
