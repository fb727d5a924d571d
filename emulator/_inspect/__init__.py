"""Works out from a capture how a device dithers a still, and makes a profile that does the same.

`opening.inspect_capture` is the place to start. In this package, a *sample* is one channel of one
pixel. It is *raised* in a frame if it has the higher of the two values that it moves between. A
*phase* is a frame's place in the dither's cycle, and a *foreign* frame is one that does not belong
to the picture, such as a grabber's black frame.
"""
