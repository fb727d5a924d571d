// A pass over the frames of a still's cycle.
//
// It takes them all at once if it can work out every frame's codes itself. Where they come from a
// cut that changes with the frame, it is drawn once for each: it RESUMES from the sums of the
// frame before, and unless it FINISHES it leaves its own for the next.

#include "frame.glsl"

// The pass runs from FIRST_FRAME to just before STOP_FRAME. Constants let a short loop be unrolled.
#ifdef WHOLE_CYCLE
#define FIRST_FRAME 0
#define STOP_FRAME WHOLE_CYCLE
#else
#define FIRST_FRAME frame
#define STOP_FRAME (frame + 1)
#endif
