/* Build it in this folder:
 *
 *     cc -O2 -shared -fPIC -o limiter.so limiter.c      Linux and macOS
 *     cl /O2 /LD limiter.c                              Windows
 */

#include <stdint.h>

#ifdef _WIN32
__declspec(dllexport)
#endif
void limit(uint16_t *codes, int64_t count, int32_t limit) {
    int64_t total = 0;
    for (int64_t i = 0; i < count; i++) total += codes[i];
    int64_t mean = total / count;
    if (mean <= limit) return;
    for (int64_t i = 0; i < count; i++) codes[i] = (uint16_t)((int64_t)codes[i] * limit / mean);
}
