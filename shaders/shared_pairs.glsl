// Paired RGBW from a distance. _render/reference/distance.py explains the method.

// How much more neutral light a pixel emits on its right side than on its left.
float imbalance(vec4 luminance, int row) {
    float triad = min(luminance.r, min(luminance.g, luminance.b)), white = W_GAIN * luminance.w;
    return STAGGERED != 0 && (row & 1) == 1 ? triad - white : white - triad;
}

// Limits a move of W to what the monitor pixel that gains it has room for.
vec4 within_room(vec4 move, vec4 luminance) {
#ifdef VIEW_AMPLIFIED
    return move;
#else
    vec3 spare = max(1.0 / exposure, SCREEN_PEAK) - mixed(luminance, ivec4(1));
    vec3 rooms = spare / max(SCREEN_MIX[3], 1e-9);
    float room = max(min(rooms.r, min(rooms.g, rooms.b)), 0.0);
    return clamp(move, -room, room);
#endif
}

// What W gains on the right side of a pixel, and loses on the left. `before` and `after` are the
// imbalances of its neighbours, each of which stands in for the other at the picture's edge.
vec4 to_the_right(float before, float own, float after, int column) {
    int last = (source_size.x - 1) >> 1;
    float left = column > 0 ? before : after, right = column < last ? after : before;
    float limit = last > 0 ? own - clamp(own, min(left, right), max(left, right)) : 0.0;
    return vec4(0.0, 0.0, 0.0, clamp(own, min(limit, 0.0), max(limit, 0.0)) / W_GAIN);
}

// The luminance that each of a group's four monitor pixels shows, given three groups in a row.
mat4 both_sides(mat4 before, mat4 own, mat4 after, ivec2 group) {
    vec4 e = vec4(imbalance(before[1], group.y), imbalance(own[0], group.y), imbalance(own[1], group.y), imbalance(after[0], group.y));
    vec4 first = within_room(to_the_right(e.x, e.y, e.z, 2 * group.x), own[0]);
    vec4 second = within_room(to_the_right(e.y, e.z, e.w, 2 * group.x + 1), own[1]);
    return mat4(own[0] - first, own[0] + first, own[1] - second, own[1] + second);
}
