/* Reverse communication, and solves that are given up halfway. */
#include "fixture.h"

/* Answers at most `answers` requests. The buffers move between calls, since none may be kept. */
static int32_t drive(fixture f, const double *diagonal, int64_t answers, int32_t *request) {
    int64_t n = f.p->n;
    double *b = copy_of(n, f.p->b), *av = reals(n);
    int32_t status = stickslip_begin(f.solver, b, f.x, diagonal);
    memset(b, 0xff, n * sizeof *b);
    free(b);
    f.p->products = 0;
    for (int goes_on = status == STICKSLIP_OK; goes_on;) {
        double *v = reals(n);
        status = stickslip_advance(f.solver, v, av, f.x, request);
        goes_on =
            status == STICKSLIP_OK && *request == STICKSLIP_MULTIPLY && f.p->products < answers;
        if (goes_on) problem_matvec(f.p, n, v, av);
        free(v);
    }
    free(av);
    return status;
}

TEST(the_bits_are_those_of_the_callbacks) {
    FOR_BOTH_LAWS (mu)
        for (int with_diagonal = 0; with_diagonal < 2; with_diagonal++) {
            fixture called = set_up(small_brick(mu)), driven = set_up(small_brick(mu));
            CHECK_OK(stickslip_set_operator(called.solver, problem_matvec,
                                            with_diagonal ? problem_diagonal : NULL, called.p));
            for (int step = 0; step < 3; step++) {
                describe("mu = %g, diagonal %d, step %d", mu, with_diagonal, step);
                int32_t request;
                brick_set_load_step(called.p, step);
                brick_set_load_step(driven.p, step);
                CHECK_OK(stickslip_set_integer(called.solver, "warm_start", step > 0));
                CHECK_OK(stickslip_set_integer(driven.solver, "warm_start", step > 0));
                CHECK_OK(stickslip_solve(called.solver, called.p->b, called.x));
                CHECK_OK(drive(driven, with_diagonal ? driven.p->diagonal : NULL, 1000, &request));
                CHECK_EQUAL(request, STICKSLIP_DONE);
                CHECK(same_bits(called.p->n, called.x, driven.x));
                CHECK_EQUAL(driven.p->products, integer_result(called.solver, "products"));
                CHECK_EQUAL(real_result(driven.solver, "residual"),
                            real_result(called.solver, "residual"));
            }
            tear_down(called), tear_down(driven);
        }
}

TEST(the_last_product_is_that_of_the_answer) {
    fixture f = set_up(small_brick(0.4));
    int64_t n = f.p->n;
    double *v = reals(n), *av = reals(n), *last = reals(n);
    int32_t request;
    CHECK_OK(stickslip_begin(f.solver, f.p->b, f.x, f.p->diagonal));
    while (CHECK_OK(stickslip_advance(f.solver, v, av, f.x, &request)) &&
           request == STICKSLIP_MULTIPLY)
        problem_matvec(f.p, n, memcpy(last, v, n * sizeof *v), av);
    CHECK(same_bits(n, last, f.x));
    CHECK_AT_MOST(problem_residual(f.p, f.x, NULL), 1e-6);
    CHECK_STATUS(stickslip_advance(f.solver, v, av, f.x, &request), STICKSLIP_INVALID_STATE);
    free(v), free(av), free(last);
    tear_down(f);
}

TEST(a_solve_can_be_abandoned_at_any_point) {
    enum { ABANDON, BEGIN_AGAIN, SOLVE_INSTEAD, DESTROY, WAYS };
    for (int answers = 0; answers < 12; answers++) {
        describe("after %d products", answers);
        fixture f = set_up(small_brick(0.4));
        double *expected = SOLUTION(f.p), *zero = reals(f.p->n);
        int64_t cold = f.p->products;
        int32_t request;
        CHECK_OK(drive(f, f.p->diagonal, answers, &request));
        CHECK_EQUAL(request, STICKSLIP_MULTIPLY);
        CHECK(same_bits(f.p->n, f.x, zero));
        int way = answers % WAYS;
        if (way == ABANDON) CHECK_OK(stickslip_abandon(f.solver));
        if (way == SOLVE_INSTEAD) CHECK_SOLVES(f.solver, f.p, f.x);
        if (way == ABANDON || way == BEGIN_AGAIN) CHECK_OK(drive(f, f.p->diagonal, 1000, &request));
        if (way != DESTROY) {
            CHECK_AT_MOST(relative_error(f.p->n, f.x, expected), 1e-5);
            CHECK_AT_MOST(f.p->products, cold + 5);
        }
        free(expected), free(zero);
        tear_down(f);
    }
}

TEST(a_product_that_is_not_finite_ends_the_solve) {
    fixture f = set_up(small_brick(0.4));
    double *v = reals(f.p->n), *av = filled(f.p->n, NAN);
    int32_t request;
    CHECK_OK(drive(f, f.p->diagonal, 3, &request));
    CHECK_STATUS(stickslip_advance(f.solver, v, av, f.x, &request), STICKSLIP_CALLBACK_FAILED);
    CHECK_EQUAL(request, STICKSLIP_DONE);
    CHECK_FIXTURE(f);
    free(v), free(av);
    tear_down(f);
}
