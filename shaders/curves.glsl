// The sRGB transfer curve (IEC 61966-2-1), from 0..1 to 0..1.

vec4 srgb_light(vec4 drive) {
    vec4 power = pow((drive + 0.055) / 1.055, vec4(2.4));
    return mix(power, drive / 12.92, lessThanEqual(drive, vec4(0.04045)));
}

vec3 srgb_drive(vec3 light) {
    vec3 power = 1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055;
    return mix(power, light * 12.92, lessThanEqual(light, vec3(0.0031308)));
}
