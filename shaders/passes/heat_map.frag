// One value of a buffer as colours, stretched over the picture and magnified by a whole factor.
//
// A pixel shows the cell of the zone that it lies in, as `statistics` counts zones.
// COLOURS lists COLOUR_COUNT colours, which are spread evenly from the lowest value to the highest.

#include "common.glsl"
#include "packed.glsl"
#include "heat_value.glsl"

uniform usampler2D ranges;  // Two results of heat_range.frag, one for each side.
uniform ivec2 corner;       // The target's first pixel in the magnified picture.
uniform ivec2 magnified;    // The size of one magnified pixel of those that arrive at the writer.
uniform ivec2 pixels;       // The columns and rows of those pixels.

layout(location = 0) out uvec4 words;

const vec3 colours[COLOUR_COUNT] = vec3[](COLOURS);

int cell_at(int position, int pixel_size, int pixel_count, int cell_count) {
    int pixel = min(floor_ratio(position, pixel_size), pixel_count - 1);
    return floor_ratio(pixel * cell_count, pixel_count);
}

uint coloured(uint value, uint lowest, uint highest) {
    float place = float(value - lowest) / float(max(highest - lowest, 1u)) * float(COLOUR_COUNT - 1);
    vec3 colour = colours[0];
    for (int i = 1; i < COLOUR_COUNT; i++) {
        colour += (colours[i] - colours[i - 1]) * clamp(place - float(i - 1), 0.0, 1.0);
    }
    bool agrees = IS_DIFFERENCE != 0 && value == 0u;
    return pack_pixel(agrees ? ivec3(0) : ivec3(colour * float(HOST_MAX) + 0.5));
}

void main() {
    uvec4 a = texelFetch(ranges, ivec2(0, 0), 0), b = texelFetch(ranges, ivec2(1, 0), 0);
    ivec2 first = corner + ivec2(gl_FragCoord.xy) * ivec2(4, 1), size = textureSize(cells, 0);
    int row = cell_at(first.y, magnified.y, pixels.y, size.y);
    uvec4 values;
    EACH_OF_FOUR(values[i] = heat_value(ivec2(cell_at(first.x + i, magnified.x, pixels.x, size.x), row)))
    EACH_OF_FOUR(words[i] = coloured(values[i], min(a.x, b.x), max(a.y, b.y)))
}
