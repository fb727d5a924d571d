// The sum of all the codes that each subpixel has had. Only its low bits matter, so it may wrap.
ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    // Neighbours start from different sums, or a flat field would flash as a whole.
    ivec4 seed = 7 * pixel.x + 3 * pixel.y + ivec4(0, 5, 10, 15);
    ivec4 before = first_frame ? seed : sums_at(pixel);
    return (before + code) & 0xFFFF;
}
