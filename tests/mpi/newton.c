/* The calls of a Newton loop across ranks, by callbacks and by reverse communication. Each answer is
   judged by the tests' own residual of the whole problem. */
#include <math.h>
#include <string.h>

#include "share.h"

enum { CONTACTS = 24, N = 3 * CONTACTS };

/* A ring, in which each unknown is coupled to one on either side. */
typedef struct {
    double scale, skew, compliance, spring;
} ring;

static void multiply_plain(const ring *r, const double *x, double *y) {
    for (int i = 0; i < N; i++) {
        double next = x[(i + 4) % N], last = x[(i + N - 4) % N];
        y[i] = r->scale * ((1 + 0.1 * (i % 7)) * x[i] + 0.4 * (next + last)) + r->skew * (next - last) +
               r->compliance * x[i];
    }
}

/* With springs s, the operator is (I + s A)^-1 A. The iteration contracts, since s |A| < 1/2. */
static void relieve(const ring *r, double *y) {
    double plain[N], product[N];
    memcpy(plain, y, sizeof plain);
    for (int sweep = 0; r->spring > 0 && sweep < 60; sweep++) {
        multiply_plain(r, y, product);
        for (int i = 0; i < N; i++) y[i] = plain[i] - r->spring * product[i];
    }
}

static void multiply(void *model, const double *x, double *y) {
    multiply_plain(model, x, y);
    relieve(model, y);
}

static problem *ring_problem(ring *r) {
    problem *p = problem_create(CONTACTS, 3, 0, STICKSLIP_INTERLEAVED);
    p->model = r, p->multiply = multiply;
    for (int i = 0; i < N; i++) p->b[i] = i % 3 ? 0.5 * sin(i * i) : 1 + 1.5 * cos(i), p->diagonal[i] = 1;
    problem_set_coulomb(p, 0.3, 0);
    return p;
}

static void solve(share *s, int by_reverse) {
    int32_t request;
    double v[N], av[N];
    s->own->products = 0;
    if (by_reverse) {
        CHECK_OK(stickslip_begin(s->solver, s->own->b, s->x, s->own->diagonal));
        while (CHECK_OK(stickslip_advance(s->solver, v, av, s->x, &request)) && request == STICKSLIP_MULTIPLY)
            problem_matvec(s->own, s->own->n, v, av);
    } else {
        CHECK_OK(stickslip_set_operator(s->solver, problem_matvec, problem_diagonal, s->own));
        CHECK_OK(stickslip_solve(s->solver, s->own->b, s->x));
    }
    share_gather(s, s->x, s->all);
}

static void check_answer(const share *s, ring truth) {
    problem *p = ring_problem(&truth);
    CHECK_AT_MOST(problem_residual(p, s->all, NULL), 3e-6);
    problem_destroy(p);
}

static void in_every_way(void trial(share *s, ring *r, int by_reverse)) {
    for (int by_reverse = 0; by_reverse < 2; by_reverse++)
        for (deal how = 0; how < (ranks > 1 ? DEALS : 1); how++) {
            describe("deal %d, reverse %d", how, by_reverse);
            ring r = {.scale = 1};
            share *s = share_create(ring_problem(&r), how);
            trial(s, &r, by_reverse);
            share_destroy(s);
        }
}

static void with_springs(share *s, ring *r, int by_reverse) {
    double *springs = filled(N, r->spring = 0.2);
    relieve(r, s->whole->b);
    share_reload(s);
    CHECK_OK(stickslip_set_springs(s->solver, s->own->n > 0 ? springs : NULL));
    solve(s, by_reverse);
    check_answer(s, (ring){.scale = 1});
    free(springs);
}

static void with_compliance(share *s, ring *r, int by_reverse) {
    double *compliance = filled(N, 0.7);
    CHECK_OK(stickslip_set_compliance(s->solver, s->own->n > 0 ? compliance : NULL));
    solve(s, by_reverse);
    check_answer(s, (ring){.scale = r->scale, .compliance = 0.7});
    free(compliance);
}

static void with_a_skew_part(share *s, ring *r, int by_reverse) {
    r->skew = 0.2;
    CHECK_OK(stickslip_set_integer(s->solver, "symmetric", 0));
    solve(s, by_reverse);
    check_answer(s, *r);
}

/* Rank 0 turns its list round, and calls its first contact new. The others keep theirs. */
static void turn_list(share *s) {
    int64_t previous[CONTACTS], unknown[N], m = s->own->contacts;
    double expected[N], carried[N];
    memcpy(unknown, s->unknown, 3 * m * sizeof *unknown);
    for (int64_t i = 0; i < 3 * m; i++) {
        int64_t old = 3 * (m - 1 - i / 3) + i % 3;
        previous[i / 3] = i < 3 ? -1 : old / 3;
        s->unknown[i] = unknown[old];
        expected[i] = i < 3 ? 0 : s->x[old];
    }
    CHECK_OK(stickslip_change_contacts(s->solver, m, previous));
    CHECK_OK(stickslip_get_reals(s->solver, "carried_forces", 3 * m, carried));
    CHECK(memcmp(carried, expected, 3 * m * sizeof *carried) == 0);
    memset(s->x, 0, 3 * m * sizeof *s->x);
    share_reload(s);
    update_solver(s->solver, s->own);
}

/* Reverse communication has no operator to set again, so this is how it says that A has changed. */
static void keep_list(share *s) {
    int64_t previous[CONTACTS];
    for (int i = 0; i < CONTACTS; i++) previous[i] = i;
    CHECK_OK(stickslip_change_contacts(s->solver, s->own->contacts, previous));
    update_solver(s->solver, s->own);
}

static void with_changes(share *s, ring *r, int by_reverse) {
    CHECK_OK(stickslip_set_integer(s->solver, "warm_start", 1));
    solve(s, by_reverse);
    int64_t cold = s->own->products;
    for (int change = 0; change < 3; change++) {
        r->scale *= 1.001;
        if (change == 1 && rank == 0) turn_list(s);
        else if (by_reverse) keep_list(s);
        solve(s, by_reverse);
        check_answer(s, *r);
        if (change != 1) CHECK_AT_MOST(s->own->products, 0.7 * cold);
    }
}

/* The ranks' contacts come and go: all of them are new in the end. */
static void from_no_contacts(share *s, ring *r, int by_reverse) {
    solve(s, by_reverse);
    int64_t n = s->own->n;
    if (rank == ranks - 1) s->own->n = 0;
    CHECK_OK(stickslip_change_contacts(s->solver, s->own->n / 3, NULL));
    solve(s, by_reverse);
    s->own->n = n;
    CHECK_OK(stickslip_change_contacts(s->solver, n / 3, NULL));
    update_solver(s->solver, s->own);
    solve(s, by_reverse);
    check_answer(s, *r);
}

static void with_the_law_residual(share *s, ring *r, int by_reverse) {
    double x[N], h[N], projected[N], own_h[N], residual, square = 0;
    solve(s, by_reverse);
    for (int i = 0; i < N; i++) x[i] = cos(3 * i), h[i] = r->scale * sin(i), projected[i] = x[i] - h[i];
    problem_project(s->whole, projected);
    for (int i = 0; i < N; i++) square += pow(x[i] - projected[i], 2);
    for (int i = 0; i < s->own->n; i++) s->x[i] = x[s->unknown[i]], own_h[i] = h[s->unknown[i]];
    CHECK_OK(stickslip_get_law_residual(s->solver, s->x, own_h, &residual));
    CHECK_CLOSE(residual, sqrt(square), 1e-12);

    int has_the_fault = s->own->n > 0 && s->unknown[0] == 0;
    if (has_the_fault) own_h[0] = NAN;
    CHECK_STATUS(stickslip_get_law_residual(s->solver, s->x, own_h, &residual),
                 has_the_fault ? STICKSLIP_INVALID_ARGUMENT : STICKSLIP_OTHER_RANK_FAILED);
}

TEST(springs) { in_every_way(with_springs); }
TEST(compliance) { in_every_way(with_compliance); }
TEST(unsymmetric) { in_every_way(with_a_skew_part); }
TEST(what_was_learnt_carries_over) { in_every_way(with_changes); }
TEST(a_rank_loses_its_contacts_and_gets_new_ones) { in_every_way(from_no_contacts); }
TEST(law_residual) { in_every_way(with_the_law_residual); }
