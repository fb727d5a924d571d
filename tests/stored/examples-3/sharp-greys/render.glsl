// A pixel's grey stays where it is. Only the colour on top of that grey is shared out.
ivec4 colour_at(ivec2 pixel) {
    ivec4 code = input_at(pixel);
    return code - min(code.r, min(code.g, code.b));
}

// A neighbour that lacks a subpixel hands over its colour in that channel.
ivec4 handed_over(ivec2 pixel, ivec4 own) {
    return (1 - layout_at(pixel)) * (colour_at(pixel) - own);
}

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    ivec4 own = colour_at(pixel);
    ivec4 change = handed_over(pixel + ivec2(1, 0), own) + handed_over(pixel - ivec2(1, 0), own)
        + handed_over(pixel + ivec2(0, 1), own) + handed_over(pixel - ivec2(0, 1), own);
    return layout_at(pixel) * (code + ((change + 4) >> 3));
}
