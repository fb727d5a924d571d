"""Running a compiled profile: the plan of passes, time, and the views of the result."""
