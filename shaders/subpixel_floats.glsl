// A render target with one float for each subpixel of a group: twelve in three textures for RGB,
// eight in two for paired RGBW, and sixteen in four where every pixel has its own W.

#define FLOAT_TEXTURES (PIXELS * CHANNELS / 4)
#if FLOAT_TEXTURES == 2
#define FLOATS(name) uniform usampler2D name##0, name##1;
#define LOAD(name, group) load_floats(name##0, name##1, name##1, name##1, group)
#elif FLOAT_TEXTURES == 3
#define FLOATS(name) uniform usampler2D name##0, name##1, name##2;
#define LOAD(name, group) load_floats(name##0, name##1, name##2, name##2, group)
#else
#define FLOATS(name) uniform usampler2D name##0, name##1, name##2, name##3;
#define LOAD(name, group) load_floats(name##0, name##1, name##2, name##3, group)
#endif

// Column i of the result is pixel i.
mat4 load_floats(usampler2D a, usampler2D b, usampler2D c, usampler2D d, ivec2 group) {
    ivec2 size = textureSize(a, 0);
    mat4 texels = mat4(0.0);
    texels[0] = uintBitsToFloat(TEXEL(a, group, size));
    texels[1] = uintBitsToFloat(TEXEL(b, group, size));
#if FLOAT_TEXTURES > 2
    texels[2] = uintBitsToFloat(TEXEL(c, group, size));
#endif
#if FLOAT_TEXTURES > 3
    texels[3] = uintBitsToFloat(TEXEL(d, group, size));
#endif
    return CHANNELS == 3 ? transpose(texels) : texels;
}

// Where the crystals are when the frame begins.
#ifdef HAS_STATE
FLOATS(state)
mat4 load_state(ivec2 group) { return LOAD(state, group); }
#else
mat4 load_state(ivec2 group) { return mat4(0.0); }
#endif

// The mean over a cycle of what `before_averaging` gives.
#ifdef HAS_MEAN
FLOATS(mean)
mat4 load_mean(ivec2 group) { return LOAD(mean, group); }
#else
mat4 load_mean(ivec2 group) { return mat4(0.0); }
#endif

uvec4 float_texel(mat4 pixels, int index) {
    return floatBitsToUint((CHANNELS == 3 ? transpose(pixels) : pixels)[index]);
}

// Writes `pixels` into the array `texels`, from the index part * FLOAT_TEXTURES on.
#define STORE(pixels, texels, part) EACH_OF_FOUR(if (i < FLOAT_TEXTURES) texels[part * FLOAT_TEXTURES + min(i, FLOAT_TEXTURES - 1)] = float_texel(pixels, i))
