// The backlight multiplies all of a pixel's light. backlight_spread.glsl describes its texture.
//
// With BACKLIGHT_SPREADS, a texel has the four nodes around one square. They are interpolated here,
// because a GPU's own filter has only about eight bits. Otherwise a texel is the level of a zone.

uniform usampler2D backlight0;

float backlight_at(ivec2 pixel) {
    ivec2 squares = textureSize(backlight0, 0);
    ivec2 panel = panel_size();
    // The place is `scaled` / (2 * panel) squares. A zone is chosen by the pixel's corner, and a
    // square by its centre.
    ivec2 scaled = (2 * min(pixel, panel - 1) + BACKLIGHT_SPREADS) * squares;
    ivec2 square = ivec2(floor_ratio(scaled.x, 2 * panel.x), floor_ratio(scaled.y, 2 * panel.y));
    vec4 corners = uintBitsToFloat(TEXEL(backlight0, square, squares));
#if BACKLIGHT_SPREADS
    vec2 share = vec2(scaled - square * 2 * panel) * (0.5 / vec2(panel));
    vec2 sides = corners.xy + (corners.zw - corners.xy) * share.y;
    return sides.x + (sides.y - sides.x) * share.x;
#else
    return corners.x;
#endif
}

vec4 apply_backlight(vec4 luminance, ivec2 pixel, int frame) {
    return luminance * backlight_at(pixel);
}
