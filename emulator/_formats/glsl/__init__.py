"""As much of GLSL's grammar as is needed to check a user's shader and join it to ours."""
