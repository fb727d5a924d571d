// The level that a zone's own pixels ask for. A square stands in for the panel's gamma.
int asked(ivec2 zone) {
    int largest = zones_at(zone).x, mean = zones_at(zone).z;
    int code = mean + (((largest - mean) * clamp(peak, 0, 16)) >> 4);
    int light = ((code + 1) * (code + 1)) >> (2 * INPUT_BITS - 12);
    return light + ((light * margin) >> 4);
}

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    // Much of a zone's light comes from the lamps around it, so those have to help.
    int wanted = max(asked(cell), lowest);
    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++) {
            wanted = max(wanted, (asked(cell + ivec2(x, y)) * skirt) >> 4);
        }
    }
    // A level rises at once and falls slowly, so that a moving highlight does not flicker.
    if (!first_frame) wanted = max(wanted, levels_at(cell).x - fade);
    return ivec4(min(wanted, 4095), 0, 0, 0);
}
