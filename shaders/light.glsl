// From drive codes to the light of each subpixel. The steps themselves are in shaders/panel.
//
//   target              the transmittance that a crystal heads for in this frame, from 0 to 1.
//   state               its transmittance when the frame begins.
//   mean transmittance  its transmittance averaged over the lit parts of the frame.
//   luminance           its light, as a share of the subpixel's full light.
//
// Each of the three EFFECTS macros passes `value` through the effects that change that quantity.

#include "curves.glsl"

// The panel's columns and rows. After pairing, it has half the source's columns, rounded up.
ivec2 panel_size() {
    return ivec2((source_size.x * PIXELS + 3) >> 2, source_size.y);
}

// All the panel's tables lie in this one, so that they take only one of the 16 samplers.
#ifdef PANEL_TABLES_SIZE
PANEL_TABLES_TABLE
#endif

#include <PANEL>

// The place on the panel of one of a group's pixels.
ivec2 panel_pixel(ivec2 group, int lane) {
    return ivec2(group.x * PIXELS + lane, group.y);
}

vec4 target_transmittance(ivec4 drive, ivec2 pixel, int frame) {
    vec4 value = vec4(drive);
    DRIVE_EFFECTS
    value *= 1.0 / vec4(DRIVE_MAX);
    VOLTAGE_EFFECTS
    return transfer(clamp(value, 0.0, 1.0));
}

vec4 luminance_of(vec4 transmittance, ivec2 pixel, int frame) {
    vec4 value = transmittance;
    LUMINANCE_EFFECTS
    return value;
}

// The views that average light keep either of two things for each subpixel. If the luminance effects
// are the same everywhere and always, they keep the transmittance, and apply the effects afterwards.
// With AVERAGES_LUMINANCE they keep the luminance itself.
vec4 before_averaging(vec4 transmittance, ivec2 pixel, int frame) {
    return AVERAGES_LUMINANCE != 0 ? luminance_of(transmittance, pixel, frame) : transmittance;
}

vec4 after_averaging(vec4 mean, ivec2 pixel, int frame) {
    return AVERAGES_LUMINANCE != 0 ? mean : luminance_of(mean, pixel, frame);
}
