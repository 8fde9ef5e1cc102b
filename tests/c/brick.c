/* The steel brick: reference values, counts of products, and every kind of result. */
#include "fixture.h"

LARGE_TEST(sums_match_other_solvers) {
    for (int r = 0; r < COUNT(BRICK_REFERENCES); r++) {
        brick_reference reference = BRICK_REFERENCES[r];
        describe("k = %d, mu = %g", reference.k, reference.mu);
        fixture f = set_up(steel_brick_problem(reference.k, reference.mu));
        CHECK_FIXTURE(f);
        for (int c = 0; c < 3; c++)
            CHECK_NEAR(problem_sum(f.p, f.x, c), reference.sum[c], 2e-6 * reference.sum[0]);
        if (reference.mu == BRICK_TRESCA)
            CHECK_CLOSE(real_result(f.solver, "objective"), reference.objective, 1e-7);
        tear_down(f);
    }
}

LARGE_TEST(the_finest_mesh_takes_about_thirty_products) {
    const struct {
        double mu, products;
    } laws[] = {{BRICK_TRESCA, 31}, {0.1, 21}, {0.4, 36}, {1, 45}};
    problem *p = brick_problem(steel_brick(16));
    double *x = reals(p->n);
    for (int i = 0; i < COUNT(laws); i++) {
        describe("mu = %g", laws[i].mu);
        brick_set_law(p, laws[i].mu);
        stickslip_solver *solver = solver_for(p);
        CHECK_SOLVES(solver, p, x);
        printf("k = 16, mu = %g: %d products\n", laws[i].mu, (int)p->products);
        CHECK_AT_MOST(p->products, laws[i].products);
        if (laws[i].mu == BRICK_TRESCA) {
            CHECK_NEAR(integer_result(solver, "open"), 115, 3);
            CHECK_NEAR(integer_result(solver, "slip"), 535, 3);
            CHECK_NEAR(integer_result(solver, "stick"), 166, 3);
        }
        stickslip_destroy(solver);
    }
    free(x);
    problem_destroy(p);
}

static void check_results(fixture f) {
    const problem *p = f.p;
    int64_t m = p->contacts, tangents = p->dimension - 1, counted[3] = {0};
    double *gradient = reals(p->n), *gaps = reals(m), *slips = reals(tangents * m), small = 0;
    int32_t *states = allocate(m, sizeof *states);
    problem_gradient(p, f.x, NULL, gradient);
    for (int64_t i = 0; i < p->n; i++) small = fmax(small, 1e-7 * fabs(p->b[i]));
    CHECK_OK(stickslip_get_reals(f.solver, "gaps", m, gaps));
    CHECK_OK(stickslip_get_reals(f.solver, "slips", tangents * m, slips));
    CHECK_OK(stickslip_get_states(f.solver, states));
    for (int64_t c = 0; c < m; c++) {
        double normal = f.x[problem_index(p, c, 0)], friction = 0, slip = 0;
        CHECK_NEAR(gaps[c], gradient[problem_index(p, c, 0)], small);
        for (int t = 0; t < tangents; t++) {
            int64_t i = problem_index(p, c, t + 1);
            CHECK_NEAR(slips[p->layout ? t * m + c : c * tangents + t], -gradient[i], small);
            friction = hypot(friction, f.x[i]);
            slip = hypot(slip, gradient[i]);
        }
        if (gaps[c] > small) CHECK_EQUAL(states[c], STICKSLIP_OPEN);
        if (states[c] == STICKSLIP_OPEN) CHECK_EQUAL(normal, 0);
        if (states[c] == STICKSLIP_STICK) CHECK_AT_MOST(slip, small);
        if (states[c] == STICKSLIP_SLIP)
            CHECK_CLOSE(friction, problem_slip_bound(p, c, 0, normal), 1e-4);
        if (CHECK(states[c] >= 0 && states[c] < 3)) counted[states[c]]++;
    }
    CHECK_EQUAL(integer_result(f.solver, "open"), counted[STICKSLIP_OPEN]);
    CHECK_EQUAL(integer_result(f.solver, "stick"), counted[STICKSLIP_STICK]);
    CHECK_EQUAL(integer_result(f.solver, "slip"), counted[STICKSLIP_SLIP]);
    CHECK_NEAR(real_result(f.solver, "residual"), problem_residual(p, f.x, NULL), 1e-11);
    CHECK_CLOSE(real_result(f.solver, "objective"), problem_objective(p, f.x), 1e-10);
    CHECK(integer_result(f.solver, "iterations") > 0);
    free(gradient), free(gaps), free(slips), free(states);
}

TEST(results_agree_with_the_forces_in_every_layout_and_dimension) {
    FOR_BOTH_LAWS (mu) {
        problem *brick = small_brick(mu);
        for (int shape = 0; shape < 4; shape++) {
            describe("mu = %g, %dD, layout %d", mu, 2 + shape / 2, shape % 2);
            fixture f =
                set_up(problem_selected(brick, brick->contacts, NULL, 2 + shape / 2, shape % 2));
            if (CHECK_FIXTURE(f)) check_results(f);
            CHECK_AT_MOST(f.p->products, 25);
            tear_down(f);
        }
        problem_destroy(brick);
    }
}

TEST(tight_and_loose_tolerances_are_met) {
    FOR_BOTH_LAWS (mu) {
        problem *p = small_brick(mu);
        double *exact = SOLUTION_TO(p, 1e-11);
        for (int digits = 2; digits <= 8; digits += 3) {
            double *x = SOLUTION_TO(p, pow(10, -digits));
            CHECK_AT_MOST(relative_error(p->n, x, exact), 10 * pow(10, -digits));
            free(x);
        }
        free(exact);
        problem_destroy(p);
    }
}

TEST(ten_directions_are_enough) {
    FOR_BOTH_LAWS (mu) {
        fixture f = set_up(steel_brick_problem(small_run() ? 2 : 8, mu));
        CHECK_OK(stickslip_set_integer(f.solver, "max_directions", 10));
        CHECK_FIXTURE(f);
        CHECK_AT_MOST(integer_result(f.solver, "directions"), 10);
        printf("10 directions, mu = %g: %d products\n", mu, (int)f.p->products);
        CHECK_AT_MOST(f.p->products, 40);
        tear_down(f);
    }
}

TEST(the_memory_budget_bounds_the_directions) {
    fixture f = set_up(small_brick(0.4));
    CHECK_AT_MOST(integer_result(f.solver, "memory_budget"), 1 << 30);
    CHECK_OK(stickslip_set_integer(f.solver, "memory_budget", 12 * 2 * f.p->n * sizeof(double)));
    CHECK_FIXTURE(f);
    CHECK_AT_MOST(integer_result(f.solver, "directions"), 12);
    tear_down(f);
}
