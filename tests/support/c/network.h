/* Seeded assemblies of small trusses, built around a known solution. Nothing here calls the library. */
#ifndef NETWORK_H
#define NETWORK_H

#include "band.h"
#include "problem.h"

typedef struct {
    problem *p; /* Tresca friction, with the diagonal of B diag(K)^-1 B' */
    int64_t dofs, *body;
    triplets k, b; /* K's upper triangle */
    band factor;
    double *k_diagonal, *f, *h;
    double *x, *u;    /* the solution */
    int is_redundant; /* some rows of B repeat others, exactly or nearly */
} network;

/* Up to eight bodies whose stiffnesses differ by up to 1e8, on supports up to 1e9 times softer. */
network *network_create(uint64_t seed);
void network_destroy(network *n);

/* The library's callback for a solve with K; the context is the network. */
int32_t network_solve(void *context, int64_t dofs, const double *load, double *displacement);

/* The relative error of the forces, or of the nodal forces where contacts are redundant. */
double network_force_error(const network *n, const double *x);

#endif
