// Finds out whether a software renderer has ended a user's loops early.

#ifdef CHECKS_LOOPS
// llvmpipe allows a fragment 65,535 rounds in all its loops together. After that, every loop ends
// after one round, without an error. So a last loop of two rounds shows whether any was cut short.
// Such a fragment is discarded, which the host notices by counting fragments.
uniform int two;  // As a constant, it would let the compiler unroll the loop.

bool loops_were_cut_short() {
    int rounds = 0;
    while (rounds < two) rounds++;
    return rounds < two;
}
#endif
