/* Models and the operator's check under an all-reduce, with two threads for ranks and a brick each. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <pthread.h>
#include <unistd.h>

#include "modelling.h"

typedef struct {
    model *m;
    double *values;
    int64_t count;
    int32_t status;
    double sign; /* of its solve with K */
    char report[2000];
} rank;

static rank ranks[2];
static pthread_barrier_t barrier;

static int32_t allreduce(void *context, int64_t count, double *values, int32_t operation) {
    rank *own = context;
    own->values = values, own->count = count;
    pthread_barrier_wait(&barrier);
    if (ranks[0].count != ranks[1].count) abort();
    for (int64_t i = 0; own == ranks && i < count; i++) {
        double *other = &ranks[1].values[i];
        *other = values[i] = operation == STICKSLIP_SUM ? values[i] + *other : fmax(values[i], *other);
    }
    pthread_barrier_wait(&barrier);
    return 0;
}

/* Collective, as a distributed solver is. */
static int32_t solve_together(void *context, int64_t dofs, const double *load, double *displacement) {
    rank *own = context;
    double nothing[17] = {0};
    allreduce(own, COUNT(nothing), nothing, STICKSLIP_SUM);
    body_solve(own->m->solid, dofs, load, displacement);
    for (int64_t i = 0; i < dofs; i++) displacement[i] *= own->sign;
    return 0;
}

static void *solve(void *context) {
    rank *own = context;
    own->status = stickslip_solve_model(own->m->solver, own->m->f, NULL, own->m->x, own->m->u);
    return NULL;
}

static void *check(void *context) {
    rank *own = context;
    own->status = stickslip_check_operator(own->m->solver, own->report, sizeof own->report);
    return NULL;
}

static void on_both(void *(*work)(void *), int32_t first_status, int32_t second_status) {
    pthread_t threads[2];
    alarm(300); /* a hang must fail */
    pthread_barrier_init(&barrier, NULL, 2);
    for (int r = 0; r < 2; r++) pthread_create(&threads[r], NULL, work, &ranks[r]);
    for (int r = 0; r < 2; r++) pthread_join(threads[r], NULL);
    pthread_barrier_destroy(&barrier);
    CHECK_STATUS(ranks[0].status, first_status);
    CHECK_STATUS(ranks[1].status, second_status);
}

/* Floating bricks of two sizes. Of the twelve modes, each rank's part of the other's six is zero. */
static void create_ranks(void) {
    for (int r = 0; r < 2; r++) {
        mesh shape = steel_brick(r + 1);
        shape.clamped = 0;
        model *m = model_create(shape, 0.4, &(loading){.weight = {1e4, 0, -1e5 * (r + 1)}});
        ranks[r] = (rank){.m = m, .sign = 1};
        int64_t dofs = m->solid->dofs;
        double *modes = reals(12 * dofs);
        mesh_rigid_modes(&shape, modes + 6 * r * dofs);
        stickslip_matrix *b = matrix_from(&m->solid->b, STICKSLIP_FULL);
        CHECK_OK(stickslip_set_allreduce(m->solver, allreduce, &ranks[r]));
        CHECK_OK(stickslip_set_rigid_modes(m->solver, dofs, 12, modes));
        CHECK_OK(stickslip_set_model(m->solver, b, m->solid->stiffness_diagonal, solve_together, &ranks[r]));
        stickslip_matrix_destroy(b);
        free(modes);
    }
}

TEST(bad_input_on_one_rank_fails_both_before_any_solve_with_k) {
    create_ranks();
    double *f = ranks[1].m->f, first = f[0];
    f[0] = NAN;
    on_both(solve, STICKSLIP_OTHER_RANK_FAILED, STICKSLIP_INVALID_ARGUMENT);
    ranks[1].m->f = NULL;
    on_both(solve, STICKSLIP_OTHER_RANK_FAILED, STICKSLIP_INVALID_ARGUMENT);
    ranks[1].m->f = f, f[0] = first;
    CHECK_STATUS(stickslip_set_real(ranks[0].m->solver, "tolerance", -1), STICKSLIP_INVALID_ARGUMENT);
    on_both(solve, STICKSLIP_INVALID_ARGUMENT, STICKSLIP_OTHER_RANK_FAILED);
    on_both(solve, STICKSLIP_OK, STICKSLIP_OK);
    for (int r = 0; r < 2; r++) {
        CHECK_CLOSE(problem_sum(ranks[r].m->p, ranks[r].m->x, 0), 3e5 * (r + 1), 1e-5);
        model_destroy(ranks[r].m);
    }
}

TEST(the_check_finds_one_ranks_fault_on_both) {
    create_ranks();
    on_both(check, STICKSLIP_OK, STICKSLIP_OK);
    ranks[0].sign = -1;
    on_both(check, STICKSLIP_BAD_OPERATOR, STICKSLIP_BAD_OPERATOR);
    CHECK_CONTAINS(ranks[0].report, ranks[1].report);
    ranks[0].sign = NAN;
    on_both(check, STICKSLIP_CALLBACK_FAILED, STICKSLIP_OTHER_RANK_FAILED);
    model_destroy(ranks[0].m), model_destroy(ranks[1].m);
}
