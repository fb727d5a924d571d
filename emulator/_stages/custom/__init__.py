"""custom: a stage of the user's own, in GLSL, in Python or in both."""
