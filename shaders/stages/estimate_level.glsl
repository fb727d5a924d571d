// A zone's level in the backlight's buffer, scaled so that LEVEL_MAX becomes 65535.

int level_of(ivec2 zone) {
    uint level = uint(clamp(OWN(read0)(zone).x, 0, LEVEL_MAX));
    return int((level * 65535u + uint(LEVEL_MAX / 2)) / uint(LEVEL_MAX));
}
