// The real-time pass: from the source to four packed pixels, with every stage fused.

#include "frame.glsl"
#include "screen.glsl"

layout(location = 0) out uvec4 words;
#if STORES_STATE
layout(location = 1) out uvec4 next[FLOAT_TEXTURES];
#endif

void main() {
    Pixel pixels[4];
    mat4 after;
    run_panel(this_group(), pixels, after);
#if CHANNELS == 3
    EACH_OF_FOUR(words[i] = screen(pixels[i], TRIAD))
#elif PIXELS == 4
    EACH_OF_FOUR(words[i] = screen(pixels[i], TRIAD + WHITE))
#elif defined(VIEW_PURSUIT)
    EACH_OF_FOUR(words[i] = screen(pixels[i / 2], TRIAD + WHITE))
#else
    EACH_OF_FOUR(words[i] = screen(pixels[i / 2], i % 2 == 0 ? TRIAD : WHITE))
    words = STAGGERED != 0 && (this_group().y & 1) == 1 ? words.yxwz : words;
#endif
#if AS_RGB_BYTES
    words = to_rgb_bytes(words);
#endif
#if STORES_STATE
    STORE(after, next, 0)
#endif
}
