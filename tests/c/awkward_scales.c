/* Units, materials, gaps and diagonals that differ by many orders of magnitude. */
#include "fixture.h"

TEST(any_units_give_the_same_forces) {
    const double scales[] = {1e-20, 1e-7, 1e3, 1e20};
    FOR_BOTH_LAWS (mu) {
        problem *si = small_brick(mu);
        double *expected = SOLUTION(si);
        for (int trial = 0; trial < 16; trial += small_run() ? 3 : 1) {
            double length = scales[trial / 4], force = scales[trial % 4];
            describe("mu = %g, lengths times %g, forces times %g", mu, length, force);
            problem *p = problem_scaled(si, length, force);
            double *x = SOLUTION(p);
            for (int64_t i = 0; i < p->n; i++) x[i] /= force;
            CHECK_AT_MOST(relative_error(p->n, x, expected), 1e-5);
            CHECK_NEAR(p->products, si->products, 3);
            free(x);
            problem_destroy(p);
        }
        free(expected);
        problem_destroy(si);
    }
}

TEST(gaps_of_1e20_change_nothing_else) {
    FOR_BOTH_LAWS (mu) {
        problem *all = small_brick(mu);
        int64_t near = 2 * all->contacts / 3;
        for (int64_t c = near; c < all->contacts; c++) {
            all->b[3 * c] = -1e20;
            all->cohesion[0][c] = 0;
        }
        problem *listed = problem_selected(all, near, NULL, 3, STICKSLIP_INTERLEAVED);
        double *x = SOLUTION(all), *expected = SOLUTION(listed);
        CHECK_AT_MOST(relative_error(listed->n, x, expected), 1e-5);
        CHECK_AT_MOST(problem_residual(listed, x, NULL), 1.001e-6);
        CHECK_AT_MOST(all->products, listed->products + 5);
        for (int64_t i = listed->n; i < all->n; i++) CHECK_EQUAL(x[i], 0);
        free(x), free(expected);
        problem_destroy(listed), problem_destroy(all);
    }
}

static double soft_young;
static double soft_end(const double centre[3]) { return centre[0] < 1.5 ? 2.119e11 : soft_young; }
static double soft_root(const double centre[3]) { return centre[0] < 1.5 ? soft_young : 2.119e11; }

TEST(both_halves_of_steel_beside_rubber_are_right) {
    FOR_BOTH_LAWS (mu)
        for (int trial = 0; trial < 4; trial++) {
            mesh m = steel_brick(small_run() ? 2 : 4);
            soft_young = trial < 2 ? 2e7 : 2e5;
            m.young = trial % 2 ? soft_root : soft_end;
            describe("mu = %g, E = %g at the %s", mu, soft_young, trial % 2 ? "root" : "end");
            problem *p = brick_problem(m);
            brick_set_law(p, mu);
            double *exact = SOLUTION_TO(p, 1e-8), *x = SOLUTION(p);
            CHECK_AT_MOST(p->products, 33);
            int64_t half = p->n / 2;
            CHECK_AT_MOST(relative_error(half, x, exact), 1e-3);
            CHECK_AT_MOST(relative_error(half, x + half, exact + half), 1e-3);
            free(exact), free(x);
            problem_destroy(p);
        }
}

/* The floor is pushed up evenly, so the rubber carries 1e-4 of the steel's force. */
TEST(the_small_forces_on_rubber_are_right_too) {
    problem *p = brick_problem(steel_beside_rubber(small_run() ? 2 : 4));
    double *planted = reals(p->n);
    problem_set_coulomb(p, 0.4, 0);
    for (int64_t c = 0; c < p->contacts; c++)
        planted[3 * c] = (c < p->contacts / 2 ? 1e6 : 1e2) * (2 + sin(c));
    p->multiply(p->model, planted, p->b);
    double *x = SOLUTION(p);
    CHECK_AT_MOST(relative_error(p->n / 2, x + p->n / 2, planted + p->n / 2), 1e-3);
    free(planted), free(x);
    problem_destroy(p);
}

TEST(a_thin_plate) {
    FOR_BOTH_LAWS (mu) {
        problem *p = brick_problem(thin_plate(small_run() ? 2 : 6));
        brick_set_law(p, mu);
        double *exact = SOLUTION_TO(p, 1e-7), *x = SOLUTION(p);
        printf("thin plate, mu = %g: %d products\n", mu, (int)p->products);
        CHECK_AT_MOST(p->products, 97);
        CHECK_AT_MOST(relative_error(p->n, x, exact), 1e-4);
        free(exact), free(x);
        problem_destroy(p);
    }
}

/* The library then measures in a diagonal of its own, so the forces are judged, not the
   residual. */
TEST(a_missing_or_wrong_diagonal) {
    const double factors[] = {0 /* none */, 1e-9, 1e-4, 1e-2, 8, 1e2, 1e9};
    for (int model = 0; model < (small_run() ? 1 : 4); model++) {
        problem *p = model < 2    ? small_brick(model ? BRICK_TRESCA : 0.4)
                     : model == 2 ? sphere_problem(24)
                                  : brick_problem(thin_plate(4));
        if (model == 3) problem_set_coulomb(p, 0.4, 0);
        double *expected = SOLUTION(p), *diagonal = copy_of(p->n, p->diagonal), *x = reals(p->n);
        int64_t usual = p->products;
        for (int i = 0; i < COUNT(factors); i++) {
            describe("model %d, diagonal times %g", model, factors[i]);
            for (int64_t j = 0; j < p->n; j++) p->diagonal[j] = factors[i] * diagonal[j];
            stickslip_solver *solver = solver_for(p);
            if (factors[i] == 0) CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, p));
            CHECK_OK(stickslip_solve(solver, p->b, x));
            CHECK_AT_MOST(relative_error(p->n, x, expected), 1e-4);
            CHECK_AT_MOST(integer_result(solver, "products"), 2 * usual);
            stickslip_destroy(solver);
        }
        free(expected), free(diagonal), free(x);
        problem_destroy(p);
    }
}
