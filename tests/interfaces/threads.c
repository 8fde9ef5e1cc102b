/* Separate handles at once, on small stacks; and two threads as the ranks of one solve. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "reference.h"
#include "solving.h"
#include "springs.h"

enum { THREADS = 2 };

static void run_threads(void *(*work)(void *), void *arguments, size_t size) {
    pthread_t threads[THREADS];
    pthread_attr_t small;
    pthread_attr_init(&small);
    CHECK(pthread_attr_setstacksize(&small, 256 << 10) == 0);
    for (size_t i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], &small, work, (char *)arguments + i * size) == 0);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    pthread_attr_destroy(&small);
}

typedef struct {
    problem *p;
    double *x;
    int32_t status, dimension;
    char message[100];
} job;

static void *solve_brick(void *argument) {
    job *j = argument;
    stickslip_solver *s;
    stickslip_create(1, j->dimension, 0, 0, &s);
    s = solver_for(j->p);
    j->status = stickslip_solve(s, j->p->b, j->x);
    stickslip_destroy(s);
    snprintf(j->message, sizeof j->message, "%s", stickslip_last_error(NULL));
    return NULL;
}

TEST(threads_share_neither_results_nor_messages) {
    job jobs[THREADS];
    for (int i = 0; i < THREADS; i++) {
        problem *p = steel_brick_problem(small_run() ? 2 : 6, 0.1 + 0.3 * i);
        jobs[i] = (job){p, calloc((size_t)p->n, sizeof(double)), -1, 70 + i, ""};
    }
    run_threads(solve_brick, jobs, sizeof *jobs);
    for (int i = 0; i < THREADS; i++) {
        double *alone = SOLUTION(jobs[i].p);
        CHECK_OK(jobs[i].status);
        CHECK(memcmp(alone, jobs[i].x, (size_t)jobs[i].p->n * sizeof *alone) == 0);
        CHECK_CONTAINS(jobs[i].message, i ? "dimension is 71" : "dimension is 70");
        free(alone);
        free(jobs[i].x);
        problem_destroy(jobs[i].p);
    }
    CHECK(*stickslip_last_error(NULL) == 0);
}

static void *solve_by_every_method(void *argument) {
    job *j = argument;
    const char *methods[] = {"pf-normal", "pf-augmented", "kprgp", "auto"};
    stickslip_solver *s = j->p->a.entries ? matrix_solver_for(j->p) : solver_for(j->p);
    stickslip_set_integer(s, "max_products", 300);
    for (int i = 0; i < COUNT(methods); i++) {
        stickslip_set_string(s, "method", methods[i]);
        j->status = stickslip_solve(s, j->p->b, j->x);
        if (j->status < 0) break;
    }
    stickslip_destroy(s);
    return NULL;
}

LARGE_TEST(every_method_fits_a_small_stack) {
    job jobs[THREADS] = {{.p = sphere_problem(64)}, {.p = chord_problem(1024)}};
    for (int i = 0; i < THREADS; i++) jobs[i].x = calloc((size_t)jobs[i].p->n, sizeof(double));
    run_threads(solve_by_every_method, jobs, sizeof *jobs);
    for (int i = 0; i < THREADS; i++) {
        CHECK_OK(jobs[i].status);
        CHECK_AT_MOST(problem_residual(jobs[i].p, jobs[i].x, NULL), 1e-6);
        free(jobs[i].x);
        problem_destroy(jobs[i].p);
    }
}

typedef enum { SETTER, SOLVE, BEGIN, FIRST_ADVANCE, LATER_ADVANCE, SOLVE_MODEL, FAULTS } fault;

typedef struct {
    int rank;
    fault fault;
    int32_t status, status_of_retry;
} member;

static pthread_barrier_t barrier;
static const double *offers[THREADS];

static int32_t allreduce(void *context, int64_t count, double *values, int32_t operation) {
    const int rank = ((member *)context)->rank;
    double *mine = memcpy(malloc((size_t)count * sizeof *mine), values, (size_t)count * sizeof *mine);
    offers[rank] = mine;
    pthread_barrier_wait(&barrier);
    for (int64_t i = 0; i < count; i++) {
        const double a = offers[0][i], b = offers[1][i];
        values[i] = operation == STICKSLIP_SUM ? a + b : a > b ? a : b;
    }
    pthread_barrier_wait(&barrier);
    free(mine);
    return 0;
}

/* Rank 1 passes NULL at the place of the fault. */
static int32_t attempt(stickslip_solver *s, const double *f, const member *m) {
    const fault mine = m->rank == 1 ? m->fault : FAULTS;
    double x[N], v[N], av[N] = {0};
    if (mine == SETTER) stickslip_set_tresca(s, NULL);
    if (m->fault <= SOLVE) return stickslip_solve(s, mine == SOLVE ? NULL : B, x);
    if (m->fault == SOLVE_MODEL) return stickslip_solve_model(s, mine == SOLVE_MODEL ? NULL : f, NULL, x, v);

    int32_t status = stickslip_begin(s, mine == BEGIN ? NULL : B, NULL, NULL), request;
    for (int step = 0; status == STICKSLIP_OK; step++) {
        const int spoil = mine == (step ? LATER_ADVANCE : FIRST_ADVANCE);
        status = stickslip_advance(s, v, spoil ? NULL : av, x, &request);
        if (request == STICKSLIP_DONE) break;
        twice(NULL, N, v, av);
    }
    return status;
}

static void *be_a_rank(void *argument) {
    member *m = argument;
    double f[N], x[N];
    stickslip_solver *s = m->fault == SOLVE_MODEL ? springs_model(f) : springs();
    stickslip_set_allreduce(s, allreduce, m);
    m->status = attempt(s, f, m);
    m->status_of_retry = stickslip_solve(s, B, x);
    stickslip_destroy(s);
    return NULL;
}

TEST(a_pointer_refused_on_one_rank_ends_the_solve_on_all) {
    alarm(120); /* The failure to fear is a hang. */
    pthread_barrier_init(&barrier, NULL, THREADS);
    for (fault f = 0; f < FAULTS; f++) {
        describe("fault %d", f);
        member members[THREADS] = {{0, f, 0, -1}, {1, f, 0, -1}};
        run_threads(be_a_rank, members, sizeof *members);
        CHECK_STATUS(members[0].status, STICKSLIP_OTHER_RANK_FAILED);
        CHECK_STATUS(members[1].status, STICKSLIP_INVALID_ARGUMENT);
        CHECK_OK(members[0].status_of_retry);
        CHECK_OK(members[1].status_of_retry);
    }
    pthread_barrier_destroy(&barrier);
    alarm(0);
}
