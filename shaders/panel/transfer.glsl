// The transfer curve: the transmittance that a crystal reaches under a voltage. Both are 0 to 1.

#ifdef CURVE_MEASURED
CURVE_SAMPLES_TABLE  // curve_samples(index) gives the bits of floats, at evenly spaced voltages.

float measured(int channel, float voltage) {
    float position = voltage * float(CURVE_SAMPLES_SIZE - 1);
    int below = min(int(position), CURVE_SAMPLES_SIZE - 2);
    float low = intBitsToFloat(curve_samples(below)[channel]);
    float high = intBitsToFloat(curve_samples(below + 1)[channel]);
    return mix(low, high, position - float(below));
}
#endif

vec4 transfer(vec4 voltage) {
#if defined(CURVE_POWER)
    return pow(voltage, CURVE_EXPONENTS);
#elif defined(CURVE_SRGB)
    return srgb_light(voltage);
#elif defined(CURVE_MEASURED)
    vec4 target = vec4(0.0);
    EACH_OF_FOUR(if (i < CHANNELS) target[i] = measured(i, voltage[i]))
    return target;
#endif
}
