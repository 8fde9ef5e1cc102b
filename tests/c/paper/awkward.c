/* Awkward models, which the paper's methods must solve at about their usual cost. */
#include "methods.h"

static const double LAWS[] = {BRICK_TRESCA, 0.3};
#define EACH_BRICK(p) \
    for (int law = 0; law < 2; law++) \
        for (problem *p = assembled(steel_brick_problem(small_run() ? 1 : 3, LAWS[law])); p; problem_destroy(p), p = NULL)

/* Forces whose residual the tests' own code has checked. */
static double *accurate_forces(problem *p) {
    stickslip_solver *solver = variant_solver(p, &VARIANTS[0], "the comparison");
    double *x = reals(p->n);
    CHECK_OK(stickslip_set_real(solver, "tolerance", 1e-9));
    CHECK_SOLVES(solver, p, x);
    stickslip_destroy(solver);
    return x;
}

/* Also checks that a contact with a clear gap has exactly the force l. */
static void check_all_solve(problem *p, const char *what, int64_t most_products) {
    double *x = reals(p->n), *gradient = reals(p->n);
    EACH_VARIANT(v, p) {
        stickslip_solver *solver = variant_solver(p, v, what);
        CHECK_SOLVES(solver, p, x);
        CHECK_AT_MOST(p->products, most_products);
        problem_gradient(p, x, NULL, gradient);
        for (int64_t c = 0; c < p->contacts; c++)
            if (gradient[3 * c] / p->diagonal[3 * c] > 1e-5 * problem_sum(p, x, 0)) CHECK_EQUAL(x[3 * c], p->lower[c]);
        stickslip_destroy(solver);
    }
    free(x), free(gradient);
}

TEST(slip_bounds_of_zero_and_of_infinity) {
    const double bounds[] = {0, 1e-6, 1e12, 1e20, 1e30, INFINITY};
    for (int i = 0; i < COUNT(bounds); i++)
        for (int stride = 1; stride <= 2; stride++) EACH_BRICK(p) {
            for (int64_t c = 0; c < p->contacts; c += stride) p->cohesion[0][c] = bounds[i], p->mu[0][c] *= i > 0;
            check_all_solve(p, "extreme slip bounds", 2000);
        }
}

TEST(lower_bounds_of_either_sign) {
    const double bounds[] = {-INFINITY, -1e30, -1e20, -1e5, 1e6, 1e9};
    for (int i = 0; i < COUNT(bounds); i++) EACH_BRICK(p) {
        for (int64_t c = 0; c < p->contacts; c += 2) p->lower[c] = bounds[i];
        check_all_solve(p, "lower bounds", 2000);
    }
}

TEST(far_contacts) {
    for (double gap = 1e-2; gap < 1e21; gap *= 100) EACH_BRICK(p) {
        for (int64_t c = 0; c < p->contacts; c += 3) p->b[3 * c] = -gap;
        check_all_solve(p, "large gaps", 2000);
    }
}

TEST(every_contact_open) {
    EACH_BRICK(p) {
        for (int64_t i = 0; i < p->n; i++) p->b[i] = i % 3 ? 0 : -1;
        check_all_solve(p, "no contact", 2);
    }
}

LARGE_TEST(large_friction_coefficients) {
    for (double mu = 1; mu <= 3; mu++) {
        problem *p = assembled(steel_brick_problem(3, mu));
        check_all_solve(p, "a large mu", 5000);
        problem_destroy(p);
    }
}

LARGE_TEST(steel_beside_rubber_and_a_thin_plate) {
    for (int i = 0; i < 4; i++) {
        problem *p = brick_problem(i / 2 ? thin_plate(3) : steel_beside_rubber(3));
        brick_set_law(p, LAWS[i % 2]);
        p = assembled(p);
        check_all_solve(p, i / 2 ? "the plate" : "steel and rubber", 50000);
        problem_destroy(p);
    }
}

/* Powers of two scale every number exactly, so the steps must be the same. */
TEST(units_change_nothing) {
    const double units[][2] = {{1, 1}, {0x1p66, 0x1p-66}, {0x1p-66, 0x1p-66}, {0x1p-66, 0x1p66}, {0x1p66, 0x1p66}};
    EACH_BRICK(base) EACH_VARIANT(v, base) {
        double *first = reals(base->n), *x = reals(base->n);
        int64_t products = 0;
        for (int i = 0; i < COUNT(units); i++) {
            problem *p = problem_scaled(base, units[i][0], units[i][1]);
            stickslip_solver *solver = variant_solver(p, v, "other units");
            CHECK_SOLVES(solver, p, i ? x : first);
            if (i == 0) products = p->products;
            for (int64_t j = 0; i > 0 && j < p->n; j++) CHECK_EQUAL(x[j] / units[i][1], first[j]);
            CHECK_EQUAL(p->products, products);
            stickslip_destroy(solver);
            problem_destroy(p);
        }
        free(first), free(x);
    }
}

TEST(no_diagonal_or_a_wrong_one) {
    const double factors[] = {0, 1e-9, 1e-5, 1e4, 1e9};
    for (int i = 0; i < COUNT(factors); i++) EACH_BRICK(p) {
        double *expected = accurate_forces(p), *x = reals(p->n);
        for (int64_t j = 0; j < p->n; j++) p->diagonal[j] *= factors[i];
        EACH_VARIANT(v, p) {
            stickslip_solver *solver = variant_solver(p, v, "a poor diagonal");
            if (i == 0) CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, p));
            p->products = 0;
            CHECK_OK(stickslip_solve(solver, p->b, x));
            CHECK_AT_MOST(relative_error(p->n, x, expected), 1e-4);
            CHECK_AT_MOST(p->products, 2500);
            stickslip_destroy(solver);
        }
        free(expected), free(x);
    }
}

LARGE_TEST(steel_beside_rubber_without_a_diagonal) {
    problem *p = brick_problem(steel_beside_rubber(3));
    brick_set_law(p, 0.3);
    double *expected = accurate_forces(assembled(p)), *x = reals(p->n);
    EACH_VARIANT(v, p) {
        stickslip_solver *solver = variant_solver(p, v, "no diagonal");
        CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, p));
        CHECK_OK(stickslip_solve(solver, p->b, x));
        CHECK_AT_MOST(relative_error(p->n, x, expected), 1e-4);
        stickslip_destroy(solver);
    }
    free(expected), free(x);
    problem_destroy(p);
}

TEST(every_contact_listed_twice) {
    EACH_BRICK(once) {
        int64_t *list = allocate(2 * once->contacts, sizeof *list);
        for (int64_t c = 0; c < 2 * once->contacts; c++) list[c] = c % once->contacts;
        problem *p = problem_selected(once, 2 * once->contacts, list, 3, STICKSLIP_INTERLEAVED);
        for (int64_t c = 0; c < p->contacts; c++) p->cohesion[0][c] /= 2;
        double *expected = accurate_forces(once), *x = reals(p->n);
        EACH_VARIANT(v, p) {
            stickslip_solver *solver = variant_solver(p, v, "a singular A");
            CHECK_SOLVES(solver, p, x);
            for (int64_t i = 0; i < once->n; i++) x[i] += x[i + once->n];
            CHECK_AT_MOST(relative_error(once->n, x, expected), 1e-4);
            CHECK_AT_MOST(p->products, 2500);
            stickslip_destroy(solver);
        }
        free(expected), free(x), free(list);
        problem_destroy(p);
    }
}

TEST(warm_starts_good_and_bad) {
    EACH_BRICK(p) EACH_VARIANT(v, p) {
        stickslip_solver *solver = variant_solver(p, v, "a warm start");
        double *x = reals(p->n);
        CHECK_SOLVES(solver, p, x);
        int64_t cold = p->products;
        CHECK_OK(stickslip_set_integer(solver, "warm_start", 1));
        CHECK_SOLVES(solver, p, x);
        CHECK_AT_MOST(p->products, 2);
        const double factors[] = {1.0001, 1.1, -1, 1e-6, 1e6, 1e20};
        for (int i = 0; i < COUNT(factors); i++) {
            for (int64_t j = 0; j < p->n; j++) x[j] *= factors[i];
            CHECK_SOLVES(solver, p, x);
            CHECK_AT_MOST(p->products, 3 * cold);
        }
        free(x);
        stickslip_destroy(solver);
    }
}
