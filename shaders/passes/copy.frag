// The least that a shader can do to a picture: the benchmark's yardstick.

uniform sampler2D picture;

layout(location = 0) out vec4 colour;

void main() {
    colour = texelFetch(picture, ivec2(gl_FragCoord.xy), 0);
}
