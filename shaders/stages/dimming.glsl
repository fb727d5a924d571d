// dimming: a backlight level for each of the ZONES, from the zone's statistics in `read0`.
//
//   levels(value)  the level for a value from 0 to TOP. FULL is that of a zone that is fully on.
//   IS_SMOOTH      whether a level moves only RISE or FALL 65536ths of the way in each frame. Its
//                  last value is then in `read1`.

#if IS_SMOOTH
uniform bool first_frame;
#endif

// Along the axis `along`, the nearest zone that has pixels. The first row and column always have
// some, so those are searched. Of two zones that are equally near, it is the earlier.
int nearest(int zone, ivec2 along) {
    int zones = along.x * ZONES.x + along.y * ZONES.y;
    for (int distance = 0; distance < zone; distance++) {
        if (read0((zone - distance) * along).w > 0) return zone - distance;
        if (zone + distance < zones && read0((zone + distance) * along).w > 0) return zone + distance;
    }
    return 0;
}

int value_of(int largest, int mean) {
#if defined(METHOD_MAX)
    return largest;
#elif defined(METHOD_CHO)
    uint gap = uint(largest - mean);
    return mean + int((gap + gap * gap / uint(TOP) + 1u) >> 1);
#else
    return mean;
#endif
}

ivec4 stage(ivec4 code, ivec2 cell, int frame) {
    ivec4 zone = read0(ivec2(nearest(cell.x, ivec2(1, 0)), nearest(cell.y, ivec2(0, 1))));
    int wanted = zone.w > 0 ? levels(value_of(zone.x, zone.z)).x : FULL;
#if IS_SMOOTH
    int last = first_frame ? wanted : read1(cell).x;
    uint speed = uint(wanted > last ? RISE : FALL);
    wanted = last + sign(wanted - last) * int((uint(abs(wanted - last)) * speed + 65535u) >> 16);
#endif
    return ivec4(wanted, 0, 0, 0);
}
