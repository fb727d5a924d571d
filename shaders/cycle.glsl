// A pass over the frames of a still's cycle.
//
// It takes them all at once if it can work out every frame's codes itself. Where they come from a
// cut that changes with the frame, it is drawn once for each: it RESUMES from the sums of the
// frame before, and unless it FINISHES it leaves its own for the next.

#include "panel.glsl"

uniform int stop_frame;  // The pass runs from `frame` to just before this.
