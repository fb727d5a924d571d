// A layout from a distance. For a subpixel that it lacks, a pixel shows the mean of the nearest
// pixels in the picture that have it. Those are nearly always among its four neighbours.
//
// The file that includes this one first defines `vec4 light_at(ivec2 pixel)`, which is 0 for each
// subpixel that is missing.

#include "layout_tile.glsl"

bool is_inside(ivec2 pixel) {
    return all(lessThan(uvec2(pixel), uvec2(source_size)));
}

vec4 counted_at(ivec2 pixel) {
    return vec4(subpixels_of(pixel)) * float(is_inside(pixel));
}

// Searches as far as a tile reaches. If the picture has no such subpixel at all, its light is 0.
vec4 nearest_light(ivec2 pixel, bool is_needed) {
    const ivec2 sides = 2 * LAYOUT_SIZE - 1;
    vec4 least = vec4(1000.0), total = vec4(0.0), count = vec4(0.0);
    for (int index = 0; index < sides.x * sides.y && is_needed; index++) {
        ivec2 offset = ivec2(index % sides.x, index / sides.x) - (LAYOUT_SIZE - 1);
        vec4 squared = mix(vec4(2000.0), vec4(offset.x * offset.x + offset.y * offset.y), counted_at(pixel + offset));
        vec4 stays = step(least, squared), counts = step(squared, least);
        total = total * stays + light_at(clamp(pixel + offset, ivec2(0), source_size - 1)) * counts;
        count = count * stays + counts;
        least = min(least, squared);
    }
    return total / max(count, 1.0);
}

// Takes the light of the pixel and of its four neighbours. That of one outside the picture is ignored.
vec4 filled(ivec2 pixel, vec4 own, vec4 left, vec4 right, vec4 above, vec4 below) {
    mat4 counts = mat4(counted_at(pixel - ivec2(1, 0)), counted_at(pixel + ivec2(1, 0)), counted_at(pixel - ivec2(0, 1)), counted_at(pixel + ivec2(0, 1)));
    vec4 count = counts * vec4(1.0), has = vec4(subpixels_of(pixel));
    vec4 around = matrixCompMult(mat4(left, right, above, below), counts) * vec4(1.0) / max(count, 1.0);
    vec4 light = mix(around, own, has);
#if LAYOUT_SEARCHES
    bvec4 is_lost = equal(count + has, vec4(0.0));
    bool searches = (any(is_lost.rgb) || (CHANNELS == 4 && is_lost.w)) && is_inside(pixel);
    light = mix(light, nearest_light(pixel, searches), is_lost);
#endif
    return light;
}
