/* A sparse matrix as a list of entries, numbered from 0. Repeats add up. */
#ifndef TRIPLETS_H
#define TRIPLETS_H

#include <stdint.h>

typedef struct {
    int64_t rows, columns, entries, capacity;
    int32_t *row, *column;
    double *value;
} triplets;

triplets triplets_create(int64_t rows, int64_t columns, int64_t capacity);
void triplets_add(triplets *matrix, int64_t row, int64_t column, double value);
/* triplets_add that makes room. */
void append_entry(triplets *matrix, int64_t row, int64_t column, double value);
void triplets_destroy(triplets *matrix);

/* y = M x, and y = M' x. */
void triplets_multiply(const triplets *matrix, const double *x, double *y);
void triplets_multiply_transposed(const triplets *matrix, const double *x, double *y);

#endif
