#define _POSIX_C_SOURCE 200809L
#include "network_ways.h"

#include <pthread.h>
#include <unistd.h>

const char *const WAY_NAMES[WAYS] = {"set_model_matrix", "set_model", "B diag(K)^-1 B'", "that times 1e-9 to 1e9",
                                     "that times 10 to 1e8 on a part", "A's exact diagonal", "no diagonal", "set_matrix"};

static void print_line(void *context, const char *line) { (void)context, puts(line); }

static void use_exact_diagonal(problem *p) {
    problem_assemble(p);
    for (int64_t e = 0; e < p->a.entries; e++)
        if (p->a.row[e] == p->a.column[e]) p->diagonal[p->a.row[e]] = p->a.value[e];
}

void network_connect(stickslip_solver *solver, network *n, way how, int seed) {
    problem *p = n->p;
    if (how == EXACT_DIAGONAL || how == ASSEMBLED) use_exact_diagonal(p);
    for (int64_t i = 0; i < p->n && how == WRONG_UNITS; i++) p->diagonal[i] *= pow(10, seed % 19 - 9);
    for (int64_t i = 0; i < p->n / p->dimension / 3 * p->dimension && how == WRONG_PART; i++) p->diagonal[i] *= pow(10, 1 + seed % 8);
    stickslip_matrix *b = matrix_from(&n->b, STICKSLIP_FULL);
    stickslip_matrix *square = how == ASSEMBLED ? matrix_from(&p->a, STICKSLIP_FULL) : matrix_from(&n->sprung, STICKSLIP_UPPER);
    if (n->springs) CHECK_OK(stickslip_set_springs(solver, n->springs));
    if (how == MODEL && seed % 2 && !n->springs) CHECK_OK(stickslip_set_bodies(solver, n->dofs, n->body));
    if (how == MODEL && n->springs) CHECK_OK(stickslip_set_bodies(solver, n->dofs, NULL)); /* springs join them */
    if (how == MODEL_MATRIX) CHECK_OK(stickslip_set_model_matrix(solver, b, square));
    else if (how == MODEL) CHECK_OK(stickslip_set_model(solver, b, n->k_diagonal, network_solve, n));
    else if (how == ASSEMBLED) CHECK_OK(stickslip_set_matrix(solver, square));
    else CHECK_OK(stickslip_set_operator(solver, problem_matvec, how == NO_DIAGONAL ? NULL : problem_diagonal, p));
    stickslip_matrix_destroy(b), stickslip_matrix_destroy(square);
}

stickslip_solver *network_solver(network *n, way how, int seed) {
    stickslip_solver *solver = solver_for(n->p);
    if (getenv("SEED")) CHECK_OK(stickslip_set_log(solver, print_line, NULL));
    network_connect(solver, n, how, seed);
    return solver;
}

static verdict measure(const stickslip_solver *solver, int32_t status, const network *n, way how, const double *x, const double *u) {
    verdict v = {.status = status, .error = network_force_error(n, x)};
    snprintf(v.message, sizeof v.message, "%s", stickslip_last_error(solver));
    double of_u = how <= MODEL ? relative_error(n->dofs, u, n->u) : 0;
    if (of_u > v.error || isnan(of_u)) v.error = of_u;
    if (status != STICKSLIP_OK) return v;
    v.estimate = real_result(solver, "error_estimate");
    v.products = integer_result(solver, "products"), v.is_bounded = integer_result(solver, "error_is_bounded");
    return v;
}

verdict network_verdict(stickslip_solver *solver, network *n, way how, double *x) {
    double *u = reals(n->dofs);
    int32_t status = how <= MODEL ? stickslip_solve_model(solver, n->f, n->h, x, u) : stickslip_solve(solver, n->p->b, x);
    verdict v = measure(solver, status, n, how, x, u);
    free(u);
    return v;
}

typedef struct team team;

typedef struct {
    team *team;
    stickslip_solver *solver;
    int64_t row, dof; /* its first */
    int32_t status;
    double *values; /* of the all-reduce under way */
    int64_t count;
} rank;

struct team {
    network *whole;
    way how;
    double *x, *u, *in, *out;
    rank ranks[2];
    pthread_barrier_t barrier;
};

static int32_t allreduce(void *context, int64_t count, double *values, int32_t operation) {
    rank *own = context, *ranks = own->team->ranks;
    own->values = values, own->count = count;
    pthread_barrier_wait(&own->team->barrier);
    if (ranks[0].count != ranks[1].count) abort();
    for (int64_t i = 0; own == ranks && i < count; i++) {
        double *other = &ranks[1].values[i];
        *other = values[i] = operation == STICKSLIP_SUM ? values[i] + *other : fmax(values[i], *other);
    }
    pthread_barrier_wait(&own->team->barrier);
    return 0;
}

/* Gathers a vector, has the first rank apply the whole's callback, and hands out the parts. */
static int32_t apply_together(rank *own, int64_t first, int64_t count, const double *in, double *out) {
    team *t = own->team;
    memcpy(t->in + first, in, count * sizeof *in);
    pthread_barrier_wait(&t->barrier);
    if (own == t->ranks && t->how == MODEL) network_solve(t->whole, t->whole->dofs, t->in, t->out);
    if (own == t->ranks && t->how != MODEL) problem_matvec(t->whole->p, t->whole->p->n, t->in, t->out);
    pthread_barrier_wait(&t->barrier);
    memcpy(out, t->out + first, count * sizeof *out);
    return 0;
}

static int32_t multiply_together(void *own, int64_t n, const double *x, double *y) {
    return apply_together(own, ((rank *)own)->row, n, x, y);
}

static int32_t solve_together(void *own, int64_t dofs, const double *load, double *displacement) {
    return apply_together(own, ((rank *)own)->dof, dofs, load, displacement);
}

static int32_t own_diagonal(void *context, int64_t n, double *diagonal) {
    rank *own = context;
    memcpy(diagonal, own->team->whole->p->diagonal + own->row, n * sizeof *diagonal);
    return 0;
}

static void connect_rank(rank *own, const network *half) {
    const network *whole = own->team->whole;
    way how = own->team->how;
    stickslip_matrix *b = matrix_from(&half->b, STICKSLIP_FULL), *k = matrix_from(&half->k, STICKSLIP_UPPER);
    CHECK_OK(stickslip_create(half->p->contacts, half->p->dimension, 0, STICKSLIP_INTERLEAVED, &own->solver));
    CHECK_OK(stickslip_set_allreduce(own->solver, allreduce, own));
    CHECK_OK(stickslip_set_tresca(own->solver, whole->p->cohesion[0] + own->row / whole->p->dimension));
    if (how == MODEL_MATRIX) CHECK_OK(stickslip_set_model_matrix(own->solver, b, k));
    else if (how == MODEL) CHECK_OK(stickslip_set_model(own->solver, b, whole->k_diagonal + own->dof, solve_together, own));
    else CHECK_OK(stickslip_set_operator(own->solver, multiply_together, how == NO_DIAGONAL ? NULL : own_diagonal, own));
    stickslip_matrix_destroy(b), stickslip_matrix_destroy(k);
}

static void *solve_rank(void *context) {
    rank *own = context;
    team *t = own->team;
    own->status = t->how <= MODEL
                      ? stickslip_solve_model(own->solver, t->whole->f + own->dof, t->whole->h + own->row, t->x + own->row, t->u + own->dof)
                      : stickslip_solve(own->solver, t->whole->p->b + own->row, t->x + own->row);
    return NULL;
}

verdict network_verdict_on_ranks(network *whole, const network *a, const network *b, way how) {
    int64_t n = whole->p->n, dofs = whole->dofs;
    team t = {.whole = whole, .how = how, .x = reals(n), .u = reals(dofs), .in = reals(n + dofs), .out = reals(n + dofs)};
    t.ranks[0] = (rank){.team = &t}, t.ranks[1] = (rank){.team = &t, .row = a->p->n, .dof = a->dofs};
    if (how == EXACT_DIAGONAL) use_exact_diagonal(whole->p);
    connect_rank(&t.ranks[0], a), connect_rank(&t.ranks[1], b);
    if (getenv("SEED")) CHECK_OK(stickslip_set_log(t.ranks[0].solver, print_line, NULL));

    pthread_t second;
    alarm(300); /* a hang must fail */
    pthread_barrier_init(&t.barrier, NULL, 2);
    if (pthread_create(&second, NULL, solve_rank, &t.ranks[1])) abort();
    solve_rank(&t.ranks[0]);
    pthread_join(second, NULL);
    pthread_barrier_destroy(&t.barrier);
    alarm(0);

    verdict v = measure(t.ranks[0].solver, t.ranks[0].status, whole, how, t.x, t.u);
    verdict other = measure(t.ranks[1].solver, t.ranks[1].status, whole, how, t.x, t.u);
    CHECK_STATUS(other.status, v.status);
    CHECK_EQUAL(other.estimate, v.estimate);
    CHECK_EQUAL(other.is_bounded, v.is_bounded);
    stickslip_destroy(t.ranks[0].solver), stickslip_destroy(t.ranks[1].solver);
    free(t.x), free(t.u), free(t.in), free(t.out);
    return v;
}
