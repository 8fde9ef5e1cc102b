/* Three uncoupled contacts with A = 2 I and mu = 1/2, solved by hand: open, stick and slip. */
#ifndef SPRINGS_H
#define SPRINGS_H

#include <stddef.h>

#include "check.h"

enum { CONTACTS = 3, N = 9 };
static const double B[N] = {-2, 1, 1, 4, 1, 0, 4, 6, 8};
static const double FORCES[N] = {0, 0, 0, 2, 0.5, 0, 2, 0.6, 0.8};
static const double MU[CONTACTS] = {0.5, 0.5, 0.5};

static inline int32_t twice(void *context, int64_t n, const double *x, double *y) {
    (void)context;
    for (int64_t i = 0; i < n; i++) y[i] = 2 * x[i];
    return 0;
}

static inline stickslip_solver *springs(void) {
    stickslip_solver *solver = NULL;
    CHECK_OK(stickslip_create(CONTACTS, 3, 0, STICKSLIP_INTERLEAVED, &solver));
    CHECK_OK(stickslip_set_coulomb(solver, MU, NULL));
    CHECK_OK(stickslip_set_operator(solver, twice, NULL, NULL));
    return solver;
}

static inline stickslip_matrix *scaled_identity(double scale) {
    int32_t index[N];
    double value[N];
    for (int i = 0; i < N; i++) index[i] = i, value[i] = scale;
    stickslip_matrix *matrix = NULL;
    CHECK_OK(stickslip_matrix_from_triplets32(N, N, N, index, index, value, 0, STICKSLIP_FULL, &matrix));
    return matrix;
}

/* The same problem from a model: B = I, K = I / 2, and so f = b / 2 and u = b - 2 x. */
static inline stickslip_solver *springs_model(double f[N]) {
    stickslip_solver *solver = springs();
    stickslip_matrix *identity = scaled_identity(1);
    CHECK_OK(stickslip_set_model(solver, identity, NULL, twice, NULL));
    stickslip_matrix_destroy(identity);
    for (int i = 0; i < N; i++) f[i] = B[i] / 2;
    return solver;
}

static inline void check_forces(const double *x) {
    for (int i = 0; i < N; i++) CHECK_NEAR(x[i], FORCES[i], 1e-5);
}

/* The last step of most cases: whatever went before, the handle works. */
static inline void check_solves_and_destroy(stickslip_solver *solver) {
    double x[N];
    if (CHECK_OK(stickslip_solve(solver, B, x))) check_forces(x);
    CHECK(*stickslip_last_error(solver) == 0);
    stickslip_destroy(solver);
}

#endif
