// What the views know of one panel pixel.

struct Pixel {
    ivec4 code;      // The result of the last stage in this pass.
    ivec4 negative;  // 1 where the polarity is negative.
    vec4 luminance;  // The share of each subpixel's full light in this frame. The backlight view puts B here.
    vec4 cycle_luminance;  // Its mean over a cycle, or what a pursuing eye gathers.
};
