// The response: a crystal moves exponentially from its state towards its target.
//
//   PROGRESS  the share of the way that it has covered when the frame ends.
//   LAG       the share of the way that is still ahead of it, averaged over the lit parts of the frame.

vec4 by_direction(vec4 state, vec4 target, float rising, float falling) {
    return mix(vec4(falling), vec4(rising), greaterThan(target, state));
}

vec4 progress(vec4 state, vec4 target) {
    return by_direction(state, target, RISE_PROGRESS, FALL_PROGRESS);
}

vec4 mean_transmittance(vec4 state, vec4 target) {
#if INSTANT
    return target;
#else
    return target + (state - target) * by_direction(state, target, RISE_LAG, FALL_LAG);
#endif
}

vec4 next_state(vec4 state, vec4 target) {
    return mix(state, target, progress(state, target));
}
