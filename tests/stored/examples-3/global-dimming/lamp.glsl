ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    // A bin's y counts the pixels up to and including it. Find how many bins must be lit.
    int bins = counts_size.x, pixels = counts_at(ivec2(bins - 1, 0)).y;
    int needed = pixels - pixels / 100 * clip_percent, lit = 1;
    while (lit < bins && counts_at(ivec2(lit - 1, 0)).y < needed) lit++;

    // A square gives a little more light than the panel's gamma of 2.2 asks for.
    int wanted = max(4095 * lit / bins * lit / bins, lowest);

    // Move part of the way from the previous frame's level. Rounding up makes the lamp arrive.
    int last = lamp_at(cell).x;
    int change = (abs(wanted - last) * clamp(speed, 1, 16) + 15) >> 4;
    return ivec4(last + sign(wanted - last) * change, wanted, 0, 0);
}
