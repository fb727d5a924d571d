// A user's shader alone, so that a compile error can only be its own. It is never drawn.

layout(location = 0) out ivec4 result;

ivec4 Stage0input_at(ivec2 pixel) { return pixel.xyxy; }
ivec4 Stage0previous_at(ivec2 pixel) { return pixel.xyxy; }
ivec2 Stage0picture_size() { return ivec2(gl_FragCoord.xy); }
int Stage0table_value(int index) { return index; }

void main() {
    result = User0stage(ivec4(gl_FragCoord), ivec2(gl_FragCoord.xy), int(gl_FragCoord.x));
}
