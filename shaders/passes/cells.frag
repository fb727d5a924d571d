// Fills a buffer, or the grid of a built-in stage's step. Here a texel is one cell.
//
//   CELL_STAGE     the stage's function, whose frame number counts modulo CELL_PERIOD.
//   CELL_IS_PIXEL  whether it is given the code of the pixel at the cell's place. Otherwise it gets 0.

#include "arriving.glsl"
#include <stages>
#include "loops.glsl"

uniform int frame;
uniform ivec2 cells;  // The columns and rows of the target.

layout(location = 0) out uvec4 result;

void main() {
    // A renderer may also run fragments just past the edge, where a user's loop might never end.
    current_pixel = min(ivec2(gl_FragCoord.xy), cells - 1);
    current_code = ivec4(0);
#if CELL_IS_PIXEL
    ivec4 codes[4];
    read_group(ivec2(current_pixel.x >> (PIXELS / 2), current_pixel.y), codes);
    current_lane = current_pixel.x & (PIXELS - 1);
    EACH_OF_FOUR(current_code = i == current_lane ? codes[i] : current_code)
#endif
    result = uvec4(CELL_STAGE(current_code, current_pixel, wrapped(frame, CELL_PERIOD)));
#ifdef CHECKS_LOOPS
    if (loops_were_cut_short()) discard;
#endif
}
