/* The steel brick in a host that factors K by CHOLMOD, with METIS and OpenBLAS. */
#ifndef ELASTIC_H
#define ELASTIC_H

#include <suitesparse/cholmod.h>

#include "mesh.h"
#include "problem.h"

typedef struct {
    mesh mesh;
    int64_t dofs;
    triplets b;
    cholmod_common common;
    cholmod_sparse *k; /* the upper triangle */
    cholmod_factor *factor;
    cholmod_dense *f, *load, *solution, *work[2];
} elastic;

/* K, B, f, the diagonal and the law: Tresca's for a negative mu. K is not yet factored. */
problem *elastic_brick(int k, double mu);

/* Factors K and sets b. Returns the seconds that factoring took.
   With contacts_last, the factor ends with that of K's Schur complement on the contact unknowns. */
double elastic_factor(problem *brick, int contacts_last);

/* K^-1 load, valid until the next solve. */
const double *elastic_solve(elastic *solid, cholmod_dense *load);

/* K^-1 (f - B' x), likewise. */
const double *elastic_displacements(elastic *solid, const double *x);

/* The dense A: from a factor with the contacts last, or by solves with many columns at a time. */
double *dense_from_schur_complement(const problem *brick);
double *dense_from_solves(const problem *brick);

#endif
