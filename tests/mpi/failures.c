/* Trouble on one rank ends the solve on all of them, and leaves every handle fit for the next. */
#include <math.h>
#include <string.h>

#include "share.h"

static int is_culprit(void) { return rank == ranks / 2; }

static share *small_brick(void) { return share_create(steel_brick_problem(2, 0.4), SLABS); }

static void check_fails_everywhere(share *s, int32_t cause, const char *message) {
    size_t bytes = s->own->n * sizeof *s->x;
    double *before = memcpy(reals(s->own->n), s->x, bytes);
    CHECK_STATUS(share_solve(s), is_culprit() ? cause : STICKSLIP_OTHER_RANK_FAILED);
    CHECK_MESSAGE(s->solver, is_culprit() ? message : "rank");
    CHECK(memcmp(before, s->x, bytes) == 0);
    free(before);
}

static void check_recovers(share *s) {
    share_reload(s);
    CHECK_OK(stickslip_set_operator(s->solver, problem_matvec, problem_diagonal, s->own));
    CHECK_OK(share_solve(s));
}

TEST(nan_in_b) {
    share *s = small_brick();
    if (is_culprit()) s->own->b[1] = NAN;
    check_fails_everywhere(s, STICKSLIP_INVALID_ARGUMENT, "b[1]");
    check_recovers(s);
    share_destroy(s);
}

TEST(null_b) {
    share *s = small_brick();
    CHECK_STATUS(stickslip_solve(s->solver, is_culprit() ? NULL : s->own->b, s->x),
                 is_culprit() ? STICKSLIP_INVALID_ARGUMENT : STICKSLIP_OTHER_RANK_FAILED);
    check_recovers(s);
    share_destroy(s);
}

TEST(a_refused_setter) {
    share *s = small_brick();
    double *mu = filled(s->own->contacts, is_culprit() ? -1 : 0.4);
    CHECK_STATUS(stickslip_set_coulomb(s->solver, mu, NULL), is_culprit() ? STICKSLIP_INVALID_ARGUMENT : STICKSLIP_OK);
    check_fails_everywhere(s, STICKSLIP_INVALID_ARGUMENT, "mu[0]");
    check_recovers(s);
    free(mu);
    share_destroy(s);
}

static int32_t failing_diagonal(void *context, int64_t n, double *diagonal) {
    return problem_diagonal(context, n, diagonal) + is_culprit();
}

TEST(a_failed_diagonal) {
    share *s = small_brick();
    CHECK_OK(stickslip_set_operator(s->solver, problem_matvec, failing_diagonal, s->own));
    check_fails_everywhere(s, STICKSLIP_CALLBACK_FAILED, "diagonal");
    check_recovers(s);
    share_destroy(s);
}

static int64_t fatal_product;

/* It takes its part in the host's own communication first. Odd products fail, even ones give NaN. */
static int32_t failing_matvec(void *context, int64_t n, const double *x, double *y) {
    problem_matvec(context, n, x, y);
    if (!is_culprit() || ((problem *)context)->products != fatal_product) return 0;
    y[0] = NAN;
    return fatal_product % 2;
}

TEST(a_failure_in_any_product) {
    share *s = small_brick();
    CHECK_OK(share_solve(s));
    for (fatal_product = s->own->products; fatal_product > 0; fatal_product--) {
        describe("product %d", (int)fatal_product);
        CHECK_OK(stickslip_forget_operator(s->solver));
        CHECK_OK(stickslip_set_operator(s->solver, failing_matvec, problem_diagonal, s->own));
        check_fails_everywhere(s, STICKSLIP_CALLBACK_FAILED, "matvec");
        CHECK_EQUAL(s->own->products, fatal_product);
    }
    CHECK_OK(stickslip_set_operator(s->solver, failing_matvec, problem_diagonal, s->own));
    CHECK_OK(stickslip_forget_operator(s->solver));
    fatal_product = 5;
    check_fails_everywhere(s, STICKSLIP_CALLBACK_FAILED, "matvec");
    fatal_product = 0; /* a retry that keeps the directions */
    CHECK_OK(share_solve(s));
    share_destroy(s);
}

static int32_t stop_at(void *last, int64_t iteration, int64_t products, double residual) {
    (void)products, (void)residual;
    return iteration >= *(int64_t *)last;
}

/* A wish that comes as the solve converges may find it OK. */
TEST(a_monitor_stops_at_any_iteration) {
    share *s = small_brick();
    CHECK_OK(share_solve(s));
    int64_t iterations = integer_result(s->solver, "iterations"), last;
    if (is_culprit()) CHECK_OK(stickslip_set_monitor(s->solver, stop_at, &last));
    for (last = 1; last <= iterations; last++) {
        describe("iteration %d", (int)last);
        CHECK_OK(stickslip_forget_operator(s->solver));
        int32_t status = share_solve(s);
        if (status != STICKSLIP_OK || last <= iterations / 2) CHECK_STATUS(status, STICKSLIP_STOPPED);
        CHECK_CLOSE(real_result(s->solver, "residual"), problem_residual(s->whole, s->all, NULL), 1e-3);
    }
    share_destroy(s);
}

TEST(the_product_limit) {
    share *s = small_brick();
    CHECK_OK(stickslip_set_integer(s->solver, "max_products", 6));
    CHECK_STATUS(share_solve(s), STICKSLIP_PRODUCT_LIMIT);
    share_destroy(s);
}

static void set_one_thing_apart(share *s, int thing) {
    stickslip_solver *solver = s->solver;
    switch (thing) {
    case 0: CHECK_OK(stickslip_set_real(solver, "tolerance", 1e-3)); break;
    case 1: CHECK_OK(stickslip_set_integer(solver, "max_products", 6)); break;
    case 2: CHECK_OK(stickslip_set_integer(solver, "max_directions", 8)); break;
    case 3: CHECK_OK(stickslip_set_integer(solver, "warm_start", 1)); break;
    case 4: CHECK_OK(stickslip_set_string(solver, "method", "kprgp")); break;
    case 5: CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, s->own)); break;
    default: {
        triplets row = triplets_create(1, s->own->n, 1);
        triplets_add(&row, 0, 0, 1);
        stickslip_matrix *g = matrix_from(&row, STICKSLIP_FULL);
        CHECK_OK(stickslip_set_equalities(solver, g, (double[]){1e6}));
        stickslip_matrix_destroy(g);
        triplets_destroy(&row);
    }
    }
}

/* They may be refused or reconciled. share_solve checks that all ranks end alike, and truthfully. */
TEST(settings_that_differ_between_ranks) {
    for (int thing = 0; ranks > 1 && thing < 7; thing++) {
        describe("setting %d", thing);
        share *s = small_brick();
        if (is_culprit()) set_one_thing_apart(s, thing);
        CHECK(share_solve(s) != STICKSLIP_INTERNAL_ERROR);
        share_destroy(s);
    }
}

TEST(the_other_methods_refuse_on_every_rank) {
    const char *methods[] = {"pf-normal", "pf-augmented", "kprgp"};
    for (int m = 0; m < COUNT(methods); m++) {
        describe("%s", methods[m]);
        share *s = share_create(steel_brick_problem(2, BRICK_TRESCA), FIRST_EMPTY);
        CHECK_OK(stickslip_set_string(s->solver, "method", methods[m]));
        CHECK_STATUS(share_solve(s), STICKSLIP_UNSUPPORTED);
        share_destroy(s);
    }
}
