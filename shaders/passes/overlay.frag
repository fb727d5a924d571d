// Colours Dear ImGui's text and boxes, by tinting its font atlas.

uniform sampler2D atlas;

in vec2 uv;
in vec4 shade;

layout(location = 0) out vec4 colour;

void main() {
    colour = shade * texture(atlas, uv);
}
