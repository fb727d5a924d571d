"""The parts of image formats that the usual libraries read wrongly or not at all."""
