// Paired RGBW from a distance: the two monitor pixels of a panel pixel share its light.
//
// Coloured light is shared evenly. Neutral light stays on the side that emits it, the triad's or
// W's, but only as far as the source was brighter on that side. So a flat field is flat however it
// was split.

#ifdef HAS_CONTRAST
uniform usampler2D contrast0;  // From passes/contrast.frag.
vec2 pair_contrasts(ivec2 group) { return uintBitsToFloat(texelFetch(contrast0, group, 0).xy); }
#else
vec2 pair_contrasts(ivec2 group) { return vec2(0.0); }
#endif

// Gives the left (-1) or right (+1) monitor pixel a whole RGBW pixel's luminance. The light that
// moves sideways is neutral, so it is booked to W, which may become negative.
vec4 one_side(vec4 luminance, float side, float contrast, bool is_white_left) {
    float triad = min(luminance.r, min(luminance.g, luminance.b)), white = W_GAIN * luminance.w;
    float emitted = is_white_left ? triad - white : white - triad;
    float wanted = contrast * (triad + white);
    float to_the_right = clamp(emitted, min(wanted, 0.0), max(wanted, 0.0));
    return vec4(luminance.rgb, luminance.w + side * to_the_right / W_GAIN);
}

Pixel from_afar(Pixel pixel, float side, float contrast, bool is_white_left) {
    pixel.luminance = one_side(pixel.luminance, side, contrast, is_white_left);
    pixel.cycle_luminance = one_side(pixel.cycle_luminance, side, contrast, is_white_left);
    return pixel;
}
