// frc: drops FRC_DROPPED_BITS, and raises some pixels one step in some frames to make up for them.
//
// The pattern is [frame][page][row][group], and an entry has a word for each pixel of the
// group. A word is laid out in one of two ways:
//
//   FRC_RANKED  a byte for each channel. The pixel is raised if its rank is below the residue.
//   otherwise   bit 4 * residue + channel, for the eight residues of its page.

FRC_PATTERN_TABLE(frc_pattern, FRC_PATTERN_SIZE)

uint frc_word(ivec2 group, int pixel, int frame, int page) {
    int tile = wrapped(frame, FRC_FRAMES) * FRC_PAGES + page;
    int row = tile * FRC_ROWS + wrapped(group.y, FRC_ROWS);
    int index = row * FRC_GROUPS + wrapped(group.x, FRC_GROUPS);
    return uint(frc_pattern(index)[pixel]);
}

ivec4 frc_raised(ivec4 residue, ivec2 group, int pixel, int frame) {
#if FRC_RANKED
    uvec4 rank = (uvec4(frc_word(group, pixel, frame, 0)) >> uvec4(0, 8, 16, 24)) & 0xffu;
    return ivec4(lessThan(ivec4(rank), residue));
#else
    ivec4 page = FRC_PAGES > 1 ? residue >> 3 : ivec4(0);
    uvec4 words;
    EACH_OF_FOUR(words[i] = frc_word(group, pixel, frame, page[i]))
    return ivec4((words >> uvec4(4 * (residue & 7) + ivec4(0, 1, 2, 3))) & 1u);
#endif
}

ivec4 frc(ivec4 code, ivec2 group, int pixel, int frame) {
#if FRC_DROPPED_BITS == 0 && FRC_RANKED
    return code;
#else
    ivec4 base = code >> FRC_DROPPED_BITS;
    ivec4 residue = code & ((1 << FRC_DROPPED_BITS) - 1);
    return min(base + frc_raised(residue, group, pixel, frame), (1 << FRC_BITS) - 1);
#endif
}
