/* A contact problem as the tests hold it. Nothing here calls the library. */
#ifndef PROBLEM_H
#define PROBLEM_H

#include "allocate.h"
#include "triplets.h"

typedef enum {
    FRICTIONLESS,
    TRESCA,
    COULOMB,
    ORTHOTROPIC_TRESCA,
    ORTHOTROPIC_COULOMB
} friction_law;

typedef struct {
    int64_t contacts, free_unknowns, n;
    int32_t dimension, layout;
    double *b, *diagonal; /* n values */
    double *lower;        /* per contact */

    /* Per contact, the slip bound along tangent t is cohesion[t] + mu[t] * max(x_n, 0), under
       every law: Tresca's g is a cohesion. The isotropic laws read only t = 0. */
    friction_law law;
    double *cohesion[2], *mu[2];

    triplets g; /* G x = e, if G has rows */
    double *e;

    triplets a; /* all of A, for the problems that have it assembled */
    void *model;
    void (*multiply)(void *model, const double *x, double *y);
    void (*destroy)(void *model);
    int64_t products; /* calls of problem_matvec */
} problem;

/* Frictionless, with b = 0 and a zero diagonal. */
problem *problem_create(int64_t contacts, int32_t dimension, int64_t free_unknowns, int32_t layout);
void problem_destroy(problem *p);

/* Takes over a, multiplies by it, and copies its diagonal. */
void problem_set_matrix(problem *p, triplets a);

/* The same friction on every contact. */
void problem_set_coulomb(problem *p, double mu, double cohesion);
void problem_set_tresca(problem *p, double slip_bound);

/* Component 0 is the normal. */
int64_t problem_index(const problem *p, int64_t contact, int component);
double problem_slip_bound(const problem *p, int64_t contact, int tangent, double normal_force);

/* The library's callbacks; the context is the problem. */
int32_t problem_matvec(void *context, int64_t n, const double *x, double *y);
int32_t problem_diagonal(void *context, int64_t n, double *diagonal);

/* These multiply by A without counting. alpha holds the equalities' multipliers, or is NULL. */
void problem_gradient(const problem *p, const double *x, const double *alpha, double *gradient);
double problem_residual(const problem *p, const double *x, const double *alpha);
double problem_objective(const problem *p, const double *x);

/* The same residual, from a gradient A x - b - G' alpha that the caller already has. */
double problem_residual_from(const problem *p, const double *x, const double *gradient);

/* Replaces y by P(y), the contact law's projection. */
void problem_project(const problem *p, double *y);

double problem_sum(const problem *p, const double *x, int component);

/* |x - reference| / |reference| */
double relative_error(int64_t n, const double *x, const double *reference);

#endif
