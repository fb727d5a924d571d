// Stretches a grid of cells over the panel. A value is bilinear between the centres of the cells, and
// constant beyond them. The cells lie in a table, row by row, as the bits of floats.

#ifndef STRETCHED
#define STRETCHED

struct MapPlace {
    ivec4 corners;  // The cells at the top left, top right, bottom left and bottom right.
    vec2 share;     // How far the pixel lies from the first of them towards the last.
};

MapPlace map_place(ivec2 pixel, ivec2 cells) {
    ivec2 panel = panel_size();
    // The pixel lies `scaled` / (2 * panel) cells from the centre of the first cell.
    ivec2 scaled = clamp((2 * pixel + 1) * cells - panel, ivec2(0), 2 * panel * (cells - 1));
    ivec2 first = ivec2(floor_ratio(scaled.x, 2 * panel.x), floor_ratio(scaled.y, 2 * panel.y));
    ivec2 last = min(first + 1, cells - 1);
    ivec4 corners = ivec4(first.yy, last.yy) * cells.x + ivec4(first.x, last.x, first.x, last.x);
    return MapPlace(corners, vec2(scaled - first * 2 * panel) * (0.5 / vec2(panel)));
}

vec4 along_row(ivec4 left, ivec4 right, float share) {
    return mix(intBitsToFloat(left), intBitsToFloat(right), share);
}

#define MAP_ROW(table, place, left, right) along_row(table(place.corners[left]), table(place.corners[right]), place.share.x)
#define MAP_VALUE(table, place) mix(MAP_ROW(table, place, 0, 1), MAP_ROW(table, place, 2, 3), place.share.y)

#endif
