// Gives every texel the same VALUE, as a buffer has before frame 0.

layout(location = 0) out uvec4 result;

void main() {
    result = uvec4(VALUE);
}
