// The leak at black: a closed crystal still passes the share LEAK of each channel's light.

vec4 apply_leak(vec4 transmittance, ivec2 pixel, int frame) {
    return LEAK + (1.0 - LEAK) * transmittance;
}
