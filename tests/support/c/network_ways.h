/* Hands a network to the library by each way in, on one process or two ranks, and measures the error. */
#ifndef NETWORK_WAYS_H
#define NETWORK_WAYS_H

#include "fixture.h"
#include "network.h"

typedef enum { MODEL_MATRIX, MODEL, USUAL_DIAGONAL, WRONG_UNITS, WRONG_PART, EXACT_DIAGONAL, NO_DIAGONAL, ASSEMBLED, WAYS } way;
extern const char *const WAY_NAMES[WAYS];

typedef struct {
    int32_t status;
    double error; /* of the forces, and of u with a model */
    double estimate;
    int64_t products, is_bounded;
    char message[400];
} verdict;

/* Gives the springs and A. Call it once after each change of K, since it may spoil the diagonal. */
void network_connect(stickslip_solver *solver, network *n, way how, int seed);

/* The same on a new handle. It prints its log if the environment has SEED. */
stickslip_solver *network_solver(network *n, way how, int seed);

/* Solves into x. */
verdict network_verdict(stickslip_solver *solver, network *n, way how, double *x);

/* Solves what network_join made of a and b, with a thread for each half. */
verdict network_verdict_on_ranks(network *whole, const network *a, const network *b, way how);

#endif
