// Each zone's level from 0 to 1, for a backlight whose light does not spread.

#include "backlight_spread.glsl"

void main() {
    result = uvec4(floatBitsToUint(level_of(ivec2(gl_FragCoord.xy))));
}
