// frc: drops bits, and raises some pixels one step in some frames to make up for them.
//
//   pattern(index)  the table, laid out as [frame][PAGES][ROWS][GROUPS]. An entry has a word for
//                   each pixel of the group.
//   DROPPED_BITS    how many bits each channel loses. The value of those bits is its residue.
//
// A word is laid out in one of three ways:
//
//   SHARED     the group has one word, with a rank for each pixel, which all channels share.
//   RANKED     a word has a rank for each channel. A rank below the residue raises the pixel.
//   otherwise  a word covers a page of eight residues. Bit 4 * residue + channel raises the pixel.

uint word_at(int frame, int page) {
    int row = (frame * PAGES + page) * ROWS + wrapped(current_group.y, ROWS);
    ivec4 words = pattern(row * GROUPS + wrapped(current_group.x, GROUPS));
    return uint(SHARED != 0 ? words.x : words[current_lane]);
}

ivec4 raised(ivec4 residue, int frame) {
#if SHARED
    int rank = int((word_at(frame, 0) >> (8 * current_lane)) & 0xffu);
    return ivec4(lessThan(ivec4(rank), residue));
#elif RANKED
    uvec4 rank = (uvec4(word_at(frame, 0)) >> uvec4(0, 8, 16, 24)) & 0xffu;
    return ivec4(lessThan(ivec4(rank), residue));
#else
    ivec4 page = PAGES > 1 ? residue >> 3 : ivec4(0);
    uvec4 words;
    EACH_OF_FOUR(words[i] = word_at(frame, page[i]))
    return ivec4((words >> uvec4(4 * (residue & 7) + ivec4(0, 1, 2, 3))) & 1u);
#endif
}

ivec4 stage(ivec4 code, ivec2 pixel, int frame) {
    const ivec4 top = ivec4(INPUT_MAX) >> DROPPED_BITS;
    ivec4 residue = code & ((ivec4(1) << DROPPED_BITS) - 1);
    return min((code >> DROPPED_BITS) + raised(residue, frame), top);
}
