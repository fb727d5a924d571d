// A pass over the frames of a still's cycle.
//
// If the pass can work out every frame's codes itself, it loops over the WHOLE_CYCLE. It cannot if
// they come from a boundary that changes with the frame, so then it is drawn once for each frame.
//
//   RESUMES   whether it starts from the sums that the draw for the frame before has left.
//   FINISHES  whether it writes the result. Otherwise it leaves its sums for the next draw.

#include "frame.glsl"

// The pass runs from FIRST_FRAME to just before STOP_FRAME. Constants let a short loop be unrolled.
#ifdef WHOLE_CYCLE
#define FIRST_FRAME 0
#define STOP_FRAME WHOLE_CYCLE
#else
#define FIRST_FRAME frame
#define STOP_FRAME (frame + 1)
#endif
