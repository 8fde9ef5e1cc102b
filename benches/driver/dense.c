/* The brick's A as a dense matrix, for the solvers that need its entries. */
#include <string.h>

#include "elastic.h"
#include "measure.h"

void dpotri_(const char *triangle, const int *n, double *a, const int *stride, int *info, size_t);

/* The last n columns of the supernodal factor, as a dense lower triangle. */
static double *trailing_block(const cholmod_factor *factor, int64_t n) {
    const int *first = factor->super, *row_start = factor->pi, *value_start = factor->px, *rows = factor->s;
    int64_t offset = (int64_t)factor->n - n;
    double *block = reals(n * n);
    for (size_t s = 0; s < factor->nsuper; s++) {
        int64_t height = row_start[s + 1] - row_start[s];
        for (int64_t j = first[s] > offset ? first[s] : offset; j < first[s + 1]; j++) {
            const double *column = (double *)factor->x + value_start[s] + (j - first[s]) * height;
            for (int64_t r = j - first[s]; r < height; r++)
                block[(j - offset) * n + rows[row_start[s] + r] - offset] = column[r];
        }
    }
    return block;
}

/* B picks unknowns, so up to signs A is the inverse of K's Schur complement on them. */
double *dense_from_schur_complement(const problem *brick) {
    const elastic *solid = brick->model;
    int n = (int)brick->n, info;
    if (memcmp((int *)solid->factor->Perm + solid->dofs - n, solid->b.column, n * sizeof(int)) != 0)
        give_up("the factor does not have the contacts last");
    double *a = trailing_block(solid->factor, n);
    dpotri_("L", &n, a, &n, &info, 1);
    if (info != 0) give_up("dpotri gave %d", info);
    for (int64_t j = 0; j < n; j++)
        for (int64_t i = j; i < n; i++) a[i * n + j] = a[j * n + i] *= solid->b.value[i] * solid->b.value[j];
    return a;
}

double *dense_from_solves(const problem *brick) {
    enum { WIDTH = 128 };
    elastic *solid = brick->model;
    int64_t n = brick->n;
    double *a = reals(n * n);
    for (int64_t first = 0; first < n; first += WIDTH) {
        int64_t width = n - first < WIDTH ? n - first : WIDTH;
        cholmod_dense *loads = cholmod_zeros(solid->dofs, width, CHOLMOD_REAL, &solid->common);
        for (int64_t j = 0; j < width; j++)
            ((double *)loads->x)[j * solid->dofs + solid->b.column[first + j]] = solid->b.value[first + j];
        const double *u = elastic_solve(solid, loads);
        for (int64_t j = 0; j < width; j++) triplets_multiply(&solid->b, u + j * solid->dofs, a + (first + j) * n);
        cholmod_free_dense(&loads, &solid->common);
    }
    return a;
}
