// The real-time pass: from the source to four packed pixels, with every stage fused.

#include "frame.glsl"
#include "screen.glsl"
#ifdef W_GAIN
#include "distance.glsl"
#endif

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
#else
    bool is_white_left = STAGGERED != 0 && (this_group().y & 1) == 1;
#ifdef W_GAIN
    vec2 contrasts = pair_contrasts(this_group());
    EACH_OF_FOUR(words[i] = screen(from_afar(pixels[i / 2], float(i % 2 * 2 - 1), contrasts[i / 2], is_white_left), TRIAD + WHITE))
#else
    EACH_OF_FOUR(words[i] = screen(pixels[i / 2], i % 2 == 0 ? TRIAD : WHITE))
    words = is_white_left ? words.yxwz : words;
#endif
#endif
#if AS_RGB_BYTES
    words = to_rgb_bytes(words);
#endif
#if STORES_STATE
    STORE(after, next, 0)
#endif
}
