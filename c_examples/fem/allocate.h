#ifndef ALLOCATE_H
#define ALLOCATE_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* Zeroed storage. These small programs cannot go on without it. */
static inline void *allocate(int64_t count, size_t size) {
    void *storage = calloc(count > 0 ? (size_t)count : 1, size);
    if (!storage) {
        fputs("the host is out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return storage;
}

static inline double *reals(int64_t count) { return (double *)allocate(count, sizeof(double)); }

static inline double *filled(int64_t count, double value) {
    double *values = reals(count);
    for (int64_t i = 0; i < count; i++) values[i] = value;
    return values;
}

#endif
