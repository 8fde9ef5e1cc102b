/* Ordinary models at the edges of the contact laws. Each must solve in about the usual products. */
#include "fixture.h"

#define CHECK_WITHIN(f, limit) (CHECK_FIXTURE(f), CHECK_AT_MOST((f).p->products, limit))

TEST(no_contacts) {
    for (int free_unknowns = 0; free_unknowns <= 5; free_unknowns += 5) {
        problem *p = problem_create(0, 3, free_unknowns, STICKSLIP_INTERLEAVED);
        triplets a = triplets_create(p->n, p->n, p->n);
        for (int i = 0; i < p->n; i++) triplets_add(&a, i, i, p->b[i] = i + 1);
        problem_set_matrix(p, a);
        problem_set_coulomb(p, 0.3, 0);
        fixture f = set_up(p);
        CHECK_FIXTURE(f);
        CHECK_AT_MOST(p->products, 2 * free_unknowns);
        for (int i = 0; i < p->n; i++) CHECK_CLOSE(f.x[i], 1, 1e-5);
        tear_down(f);
    }
}

TEST(one_contact) {
    FOR_BOTH_LAWS (mu) {
        problem *brick = small_brick(mu);
        for (int64_t c = 0; c < brick->contacts; c += 7) {
            fixture f = set_up(problem_selected(brick, 1, &c, 2 + c % 2, STICKSLIP_INTERLEAVED));
            CHECK_FIXTURE(f);
            CHECK_AT_MOST(f.p->products, 10);
            tear_down(f);
        }
        problem_destroy(brick);
    }
}

TEST(no_load_every_contact_open_or_just_touching) {
    enum { NO_LOAD, LIFTED, TOUCHING };
    FOR_BOTH_LAWS (mu)
        for (int kind = NO_LOAD; kind <= TOUCHING; kind++) {
            describe("mu = %g, kind %d", mu, kind);
            fixture f = set_up(small_brick(mu));
            CHECK_FIXTURE(f);
            for (int64_t i = 0; i < f.p->n; i++)
                if (i % 3 == 0 || kind == NO_LOAD || mu == BRICK_TRESCA)
                    f.p->b[i] = i % 3 == 0 && kind == LIFTED ? -1e-3 : 0;
            CHECK_FIXTURE(f);
            CHECK_AT_MOST(f.p->products, 2);
            for (int64_t i = 0; i < f.p->n; i++) CHECK_EQUAL(f.x[i], 0);
            if (kind == LIFTED) CHECK_EQUAL(integer_result(f.solver, "open"), f.p->contacts);
            tear_down(f);
        }
}

/* b = A x, so no contact has a gap or slips. Every `idle`th one touches with no force. */
static void check_stuck(double mu, int idle) {
    fixture f = set_up(small_brick(mu));
    double *x = reals(f.p->n);
    for (int64_t c = 0; c < f.p->contacts; c++) {
        if (idle && c % idle == 0) continue;
        x[3 * c] = 1e6 * (2 + sin(0.1 * c));
        x[3 * c + 1] = 0.5 * problem_slip_bound(f.p, c, 0, x[3 * c]);
    }
    f.p->multiply(f.p->model, x, f.p->b);
    CHECK_WITHIN(f, 38);
    CHECK_AT_MOST(relative_error(f.p->n, f.x, x), 1e-5);
    if (!idle) CHECK_EQUAL(integer_result(f.solver, "stick"), f.p->contacts);
    free(x);
    tear_down(f);
}

TEST(every_contact_stuck) {
    FOR_BOTH_LAWS (mu) check_stuck(mu, 0);
}

TEST(touching_with_zero_force) {
    FOR_BOTH_LAWS (mu) check_stuck(mu, 3);
}

TEST(no_friction_on_some_or_all_contacts) {
    problem *smooth = small_brick(0);
    smooth->law = FRICTIONLESS;
    double *frictionless = SOLUTION(smooth);
    FOR_BOTH_LAWS (mu)
        for (int every = 1; every <= 3; every++) {
            fixture f = set_up(small_brick(mu));
            for (int64_t c = 0; c < f.p->contacts; c += every)
                f.p->mu[0][c] = f.p->cohesion[0][c] = 0;
            CHECK_WITHIN(f, 20);
            for (int64_t c = 0; c < f.p->contacts; c += every)
                CHECK_EQUAL(hypot(f.x[3 * c + 1], f.x[3 * c + 2]), 0);
            if (every == 1) CHECK_AT_MOST(relative_error(f.p->n, f.x, frictionless), 1e-5);
            tear_down(f);
        }
    free(frictionless);
    problem_destroy(smooth);
}

TEST(coefficients_from_tiny_to_three_with_and_without_cohesion) {
    const double coefficients[] = {1e-12, 1e-4, 0.7, 1, 1.5, 2, 3};
    for (int trial = 0; trial < 2 * COUNT(coefficients); trial += small_run() ? 3 : 1) {
        describe("mu = %g, cohesion %d", coefficients[trial / 2], trial % 2);
        fixture f = set_up(small_brick(0));
        problem_set_coulomb(f.p, coefficients[trial / 2], trial % 2 ? 2e5 : 0);
        CHECK_WITHIN(f, 32);
        tear_down(f);
    }
}

TEST(infinity_may_be_written_as_1e20_or_1e30) {
    enum { NEVER_SLIPS = 1, TIED = 2, ON_HALF = 4 };
    const double infinities[] = {INFINITY, 1e20, 1e30, 1.7e308};
    FOR_BOTH_LAWS (mu)
        for (int kind = 1; kind < 8; kind += small_run() ? 3 : 1) {
            double *first = NULL;
            for (int i = 0; i < COUNT(infinities); i++) {
                describe("mu = %g, kind %d, infinity %g", mu, kind, infinities[i]);
                fixture f = set_up(small_brick(mu));
                for (int64_t c = 0; c < f.p->contacts; c += kind & ON_HALF ? 2 : 1) {
                    if (kind & NEVER_SLIPS) f.p->cohesion[0][c] = infinities[i];
                    if (kind & TIED) f.p->lower[c] = -infinities[i];
                }
                CHECK_WITHIN(f, 32);
                if (!first) first = copy_of(f.p->n, f.x);
                CHECK_AT_MOST(relative_error(f.p->n, f.x, first), 1e-5);
                tear_down(f);
            }
            free(first);
        }
}

TEST(lower_bounds_of_either_sign) {
    const double bounds[] = {-3e5, 1e-3, 3e5, 1e8};
    FOR_BOTH_LAWS (mu)
        for (int i = 0; i < COUNT(bounds); i++) {
            describe("mu = %g, l = %g", mu, bounds[i]);
            fixture f = set_up(small_brick(mu));
            int32_t *states = allocate(f.p->contacts, sizeof *states);
            for (int64_t c = 0; c < f.p->contacts; c++)
                f.p->lower[c] = bounds[i] * (1 + sin(c) / 3);
            CHECK_WITHIN(f, 26);
            CHECK_OK(stickslip_get_states(f.solver, states));
            for (int64_t c = 0; c < f.p->contacts; c++)
                if (states[c] == STICKSLIP_OPEN) CHECK_EQUAL(f.x[3 * c], f.p->lower[c]);
            free(states);
            tear_down(f);
        }
}

/* r0 is then nothing but rounding, and no x could pass a residual relative to it. */
TEST(lower_bounds_that_are_the_answer_to_the_last_digits) {
    fixture f = set_up(small_brick(0.4));
    double *expected = reals(f.p->n);
    for (int64_t c = 0; c < f.p->contacts; c++) expected[3 * c] = f.p->lower[c] = 1e5 * (2 + sin(c));
    f.p->multiply(f.p->model, expected, f.p->b);
    for (int64_t i = 0; i < f.p->n; i++) f.p->b[i] = f.p->b[i] * (1 + 1e-15 * cos(i)) - (i % 3 ? 0 : 1e-5);
    update_solver(f.solver, f.p);
    CHECK_OK(stickslip_solve(f.solver, f.p->b, f.x));
    CHECK(same_bits(f.p->n, f.x, expected));
    CHECK_AT_MOST(integer_result(f.solver, "products"), 2);
    free(expected);
    tear_down(f);
}
