// The colour of the light. Column i of PRIMARIES is channel i's XYZ at full light, in cd/m2.

vec3 xyz(vec4 luminance) {
    vec3 total = vec3(0.0);
    EACH_OF_FOUR(if (i < CHANNELS) total += PRIMARIES[i] * luminance[i])
    return total;
}
