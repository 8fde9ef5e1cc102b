#ifndef DOT_H
#define DOT_H

#include <stdint.h>

/* Separate partial sums, which the compiler may keep in vector registers. */
static inline double dot(const double *a, const double *b, int64_t count) {
    enum { LANES = 16 };
    double partial[LANES] = {0}, sum = 0;
    int64_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (int lane = 0; lane < LANES; lane++) partial[lane] += a[i + lane] * b[i + lane];
    for (; i < count; i++) sum += a[i] * b[i];
    for (int lane = 0; lane < LANES; lane++) sum += partial[lane];
    return sum;
}

#endif
