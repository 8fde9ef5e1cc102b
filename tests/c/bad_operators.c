/* Products that fail, an A that breaks its promises, and problems without a solution. */
#include "fixture.h"

typedef enum {
    SOUND,
    FAILS,
    GIVES_NAN,
    GIVES_INFINITY,
    NEGATED,
    NORMAL_SIGN,
    INDEFINITE,
    SKEWED,
    AFFINE
} fault;

static struct {
    fault kind;
    int64_t at;
} broken;

static int32_t broken_product(void *context, int64_t n, const double *x, double *y) {
    problem *p = context;
    problem_matvec(p, n, x, y);
    for (int64_t i = 0; i < n; i++) {
        if (broken.kind == NEGATED || (broken.kind == NORMAL_SIGN && i % 3 == 0)) y[i] = -y[i];
        if (broken.kind == INDEFINITE) y[i] -= 10 * p->diagonal[i] * x[i];
        if (broken.kind == SKEWED)
            y[i] += 30 * p->diagonal[0] * (x[(i + 1) % n] - x[(i + n - 1) % n]);
        if (broken.kind == AFFINE) y[i] -= p->b[i]; /* the load was left in the right-hand side */
    }
    if (p->products != broken.at) return 0;
    if (broken.kind == GIVES_NAN) y[17] = NAN;
    if (broken.kind == GIVES_INFINITY) y[17] = INFINITY;
    return broken.kind == FAILS ? 42 : 0;
}

static fixture with_fault(double mu, fault kind, int64_t at) {
    fixture f = set_up(small_brick(mu));
    broken.kind = kind;
    broken.at = at;
    CHECK_OK(stickslip_set_operator(f.solver, broken_product, problem_diagonal, f.p));
    return f;
}

/* The host repairs its product and tries again, without saying so. */
static void check_retry(fixture f) {
    broken.kind = SOUND;
    free(SOLUTION(f.p));
    int64_t cold = f.p->products;
    CHECK_SOLVES(f.solver, f.p, f.x);
    CHECK_AT_MOST(f.p->products, cold + 5);
    tear_down(f);
}

TEST(a_product_that_fails_at_any_call) {
    problem *p = small_brick(0.4);
    free(SOLUTION(p));
    for (int64_t at = p->products; at >= 1; at -= small_run() ? 4 : 1) {
        describe("call %d", (int)at);
        fixture f = with_fault(0.4, FAILS + at % 3, at);
        CHECK_STATUS(SOLVE(f.solver, f.p, f.x), STICKSLIP_CALLBACK_FAILED);
        CHECK_EQUAL(f.p->products, at);
        CHECK_MESSAGE(f.solver, broken.kind == FAILS ? "42" : "17");
        check_retry(f);
    }
    problem_destroy(p);
}

TEST(an_indefinite_or_unsymmetric_operator) {
    FOR_BOTH_LAWS (mu)
        for (fault kind = NEGATED; kind <= SKEWED; kind++) {
            describe("mu = %g, fault %d", mu, kind);
            fixture f = with_fault(mu, kind, 0);
            CHECK_STATUS(SOLVE(f.solver, f.p, f.x), STICKSLIP_BAD_OPERATOR);
            if (kind == SKEWED) CHECK_MESSAGE(f.solver, "symmetric");
            if (kind == NEGATED || kind == INDEFINITE) CHECK_MESSAGE(f.solver, "definite");
            CHECK_AT_MOST(f.p->products, 10);
            check_retry(f);
        }
}

TEST(a_product_that_is_not_linear) {
    fixture f = with_fault(0.4, AFFINE, 0);
    CHECK(SOLVE(f.solver, f.p, f.x) != STICKSLIP_OK);
    CHECK_AT_MOST(f.p->products, 4);
    check_retry(f);
}

/* A chain of springs with no support: A has the constant vector as its null space, in one
 * component. */
static problem *loose_chain(int64_t contacts, int loose_component) {
    problem *p = problem_create(contacts, 2, 0, STICKSLIP_BLOCKED);
    triplets a = triplets_create(p->n, p->n, 5 * p->n);
    for (int64_t i = 0; i < p->n; i++) {
        p->b[i] = 1 + sin(i);
        if (i / contacts != loose_component) triplets_add(&a, i, i, 1);
        for (int entry = 0; entry < 4 && (i + 1) % contacts != 0; entry++)
            triplets_add(&a, i + entry / 2, i + entry % 2, entry / 2 == entry % 2 ? 1 : -1);
    }
    problem_set_matrix(p, a);
    return p;
}

TEST(an_unbounded_problem) {
    for (int trial = 0; trial < (small_run() ? 6 : 12); trial++) {
        int kind = trial % 3, assembled = trial / 3 % 2, contacts = trial < 6 ? 4 : 40;
        describe("kind %d, assembled %d, %d contacts", kind, assembled, contacts);
        problem *p = loose_chain(contacts, kind == 2);
        if (kind == 1) problem_set_coulomb(p, 0.3, 0);
        if (kind == 2) problem_set_tresca(p, INFINITY);
        fixture f = {p, assembled ? matrix_solver_for(p) : solver_for(p), reals(p->n)};
        CHECK_STATUS(SOLVE(f.solver, p, f.x), STICKSLIP_NO_SOLUTION);
        CHECK_AT_MOST(p->products, 337);

        /* With the load's sum reversed and the friction bounded, the same A has a solution. */
        for (int64_t i = 0; i < p->n; i++) p->b[i] -= 1.5;
        problem_set_tresca(p, 10);
        CHECK_FIXTURE(f);
        tear_down(f);
    }
}
