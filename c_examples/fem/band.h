/* A symmetric positive definite band matrix and its Cholesky factor, in the same storage. */
#ifndef BAND_H
#define BAND_H

#include <stdint.h>

typedef struct {
    int64_t size, width; /* width counts the diagonal and the entries below it */
    int64_t stride;
    double *values;
} band;

band band_create(int64_t size, int64_t width);
void band_destroy(band *matrix);

/* Column j, to be indexed by row: band_column(matrix, j)[i] for j <= i < j + width. */
static inline double *band_column(const band *matrix, int64_t j) {
    return matrix->values + j * (matrix->stride - 1);
}

void band_factor(band *matrix);

/* Overwrites the right-hand side with the solution. */
void band_solve(const band *factor, double *x);

#endif
