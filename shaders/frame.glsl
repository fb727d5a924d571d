// One frame of one group: the stages, and then the panel's light if LIGHT is defined.

#include "chain.glsl"
#include "pixel.glsl"

uniform int frame;  // Its number within the cycle.

#ifdef LIGHT
#include "light.glsl"
#include "subpixel_floats.glsl"

// The crystals' targets, with column i for pixel i. `unchanging` is the result of `run_static`.
mat4 targets_in(ivec4 unchanging[4], ivec2 group, int in_frame) {
    ivec4 drive[4];
    run_timed(unchanging, in_frame, drive);
    mat4 targets = mat4(0.0);
    EACH_PIXEL(targets[i] = target_transmittance(drive[i], panel_pixel(group, i), in_frame))
    return targets;
}
#endif

// `after` is where the crystals are when the frame ends.
void run_panel(ivec2 group, out Pixel pixels[4], out mat4 after) {
    ivec4 codes[4];
    run_chain(group, frame, codes);
    EACH_OF_FOUR(pixels[i] = Pixel(codes[i], ivec4(0), vec4(0.0), vec4(0.0)))
    after = mat4(0.0);
#ifdef LIGHT
    mat4 state = load_state(group), mean = load_mean(group), targets = mat4(0.0);
    EACH_PIXEL(targets[i] = target_transmittance(codes[i], panel_pixel(group, i), frame))
    EACH_PIXEL(pixels[i].negative = is_negative(panel_pixel(group, i), frame))
    EACH_PIXEL(pixels[i].luminance = luminance_of(mean_transmittance(state[i], targets[i]), panel_pixel(group, i), frame))
    EACH_PIXEL(pixels[i].cycle_luminance = after_averaging(mean[i], panel_pixel(group, i), frame))
    EACH_PIXEL(after[i] = next_state(state[i], targets[i]))
#if defined(VIEW_BACKLIGHT) && defined(HAS_BACKLIGHT)
    EACH_PIXEL(pixels[i].luminance = vec4(backlight_at(panel_pixel(group, i))))
#elif defined(VIEW_BACKLIGHT)
    EACH_PIXEL(pixels[i].luminance = vec4(1.0))
#endif
#endif
}
