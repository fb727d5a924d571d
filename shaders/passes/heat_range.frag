// The lowest and the highest value in each square block of BLOCK cells a side, as x and y.
//
// With READS_RANGES, the cells are this pass's own earlier results. It runs until one is left.

#include "heat_value.glsl"

layout(location = 0) out uvec4 result;

void main() {
    ivec2 size = textureSize(cells, 0);
    // The last block may be drawn to any texel, so that two maps can share one target.
    ivec2 first = min(ivec2(gl_FragCoord.xy), (size - 1) / BLOCK) * BLOCK;
    ivec2 end = min(first + BLOCK, size);
    result = uvec4(0xffffffffu, 0u, 0u, 0u);
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) {
#if READS_RANGES
            uvec2 range = texelFetch(cells, ivec2(x, y), 0).xy;
#else
            uvec2 range = uvec2(heat_value(ivec2(x, y)));
#endif
            result.xy = uvec2(min(result.x, range.x), max(result.y, range.y));
        }
    }
}
