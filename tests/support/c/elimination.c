#include "elimination.h"

#include <math.h>

#include "allocate.h"

/* To be indexed by column. */
static double *row_of(const elimination *f, int64_t i) { return f->values + 2 * f->reach * i + f->reach; }

static int64_t end_of(const elimination *f, int64_t i) { return i + f->reach < f->size ? i + f->reach + 1 : f->size; }

elimination elimination_create(const triplets *m, int is_singular) {
    elimination f = {.size = m->rows};
    for (int64_t e = 0; e < m->entries; e++)
        if (abs(m->row[e] - m->column[e]) > f.reach) f.reach = abs(m->row[e] - m->column[e]);
    f.values = reals(f.size * (2 * f.reach + 1));
    for (int64_t e = 0; e < m->entries; e++) row_of(&f, m->row[e])[m->column[e]] += m->value[e];
    double *diagonal = reals(f.size);
    for (int64_t i = 0; i < f.size; i++) diagonal[i] = row_of(&f, i)[i];
    for (int64_t j = 0; j < f.size; j++) {
        double *pivot_row = row_of(&f, j);
        if (is_singular && fabs(pivot_row[j]) <= 1e-9 * diagonal[j]) pivot_row[j] = INFINITY;
        for (int64_t i = j + 1, end = end_of(&f, j); i < end; i++) {
            double *row = row_of(&f, i), factor = row[j] /= pivot_row[j];
            if (factor == 0) continue;
            for (int64_t l = j + 1; l < end; l++) row[l] -= factor * pivot_row[l];
        }
    }
    free(diagonal);
    return f;
}

void elimination_destroy(elimination *f) { free(f->values); }

void elimination_solve(const elimination *f, double *x) {
    for (int64_t i = 0; i < f->size; i++)
        for (int64_t j = i > f->reach ? i - f->reach : 0; j < i; j++) x[i] -= row_of(f, i)[j] * x[j];
    for (int64_t i = f->size - 1; i >= 0; i--) {
        for (int64_t j = i + 1; j < end_of(f, i); j++) x[i] -= row_of(f, i)[j] * x[j];
        x[i] /= row_of(f, i)[i];
    }
}
