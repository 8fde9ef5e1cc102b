/* Seeded random numbers, and random problems that are built around a known solution. */
#ifndef PLANTED_H
#define PLANTED_H

#include "problem.h"

/* Each call advances the state, which starts as the seed. */
double random_real(uint64_t *state, double low, double high);
int random_below(uint64_t *state, int count);

typedef struct {
    friction_law law;
    int singular;   /* A has about two thirds of full rank */
    int degenerate; /* some contacts touch with no force, or reach their bound with no slip */
    int equalities;
} planting;

/* The seed picks the sizes, dimension, layout and units too. A is assembled. The caller frees
   the solution, which is the only one if the law is convex and A is not singular. */
problem *planted_problem(uint64_t seed, planting kind, double **solution);

#endif
