"""Running a back end over frames, and holding the two back ends to each other."""
