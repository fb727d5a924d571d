// Places Dear ImGui's triangles, whose positions are in window pixels from the top left.

uniform vec2 window_size;

in vec2 position;
in vec2 texture_position;
in vec4 tint;

out vec2 uv;
out vec4 shade;

void main() {
    uv = texture_position;
    shade = tint;
    gl_Position = vec4((position / window_size * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
