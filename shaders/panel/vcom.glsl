// An offset of the common electrode, which adds to one polarity and takes from the other.

vec4 apply_vcom(vec4 voltage, ivec2 pixel, int frame) {
    return voltage + vec4(polarity(pixel, frame)) * VCOM_OFFSET;
}
