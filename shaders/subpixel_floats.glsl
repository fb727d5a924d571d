// A plane with one float for each subpixel of a group: twelve in three textures for RGB, eight
// in two for RGBW.

#define FLOAT_TEXTURES (PIXELS * CHANNELS / 4)

uniform usampler2D state0, state1, state2;  // Where the crystals are when the frame begins.
uniform usampler2D mean0, mean1, mean2;     // What they show, averaged over a cycle.

// Column i of the result is pixel i.
mat4 load_floats(usampler2D first, usampler2D second, usampler2D third, ivec2 group) {
    mat4 texels = mat4(0.0);
    texels[0] = uintBitsToFloat(texelFetch(first, group, 0));
    texels[1] = uintBitsToFloat(texelFetch(second, group, 0));
#if CHANNELS == 3
    texels[2] = uintBitsToFloat(texelFetch(third, group, 0));
    texels = transpose(texels);
#endif
    return texels;
}

mat4 load_state(ivec2 group) {
#if INSTANT
    return mat4(0.0);
#else
    return load_floats(state0, state1, state2, group);
#endif
}

mat4 load_mean(ivec2 group) {
    return load_floats(mean0, mean1, mean2, group);
}

void store_floats(mat4 pixels, out uvec4 texels[FLOAT_TEXTURES]) {
#if CHANNELS == 3
    pixels = transpose(pixels);
    texels[2] = floatBitsToUint(pixels[2]);
#endif
    EACH_OF_TWO(texels[i] = floatBitsToUint(pixels[i]))
}
