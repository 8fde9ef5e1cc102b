/* Gaussian elimination without pivoting in a band, for a host's K that need not be symmetric. */
#ifndef ELIMINATION_H
#define ELIMINATION_H

#include "triplets.h"

typedef struct {
    int64_t size, reach; /* reach counts the entries on either side of the diagonal */
    double *values;
} elimination;

/* With is_singular, a dof whose pivot vanishes is pinned, which gives a generalised inverse. */
elimination elimination_create(const triplets *matrix, int is_singular);
void elimination_destroy(elimination *factor);

/* Overwrites the right-hand side with the solution. */
void elimination_solve(const elimination *factor, double *x);

#endif
