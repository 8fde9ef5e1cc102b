/* K, factored by MUMPS over all ranks. Every call here is collective. */
#ifndef FACTOR_H
#define FACTOR_H

#include "slab.h"

typedef struct factor factor;

factor *factor_create(const slab *part);
void factor_destroy(factor *k);

/* The library's callback for a solve with K. Both vectors hold this rank's dofs. */
int32_t factor_solve(void *context, int64_t dofs, const double *load, double *displacement);

#endif
