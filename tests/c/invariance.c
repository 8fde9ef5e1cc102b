/* The answer does not depend on the units, the order of the contacts, the layout or the
   tangents. */
#include "fixture.h"

static void check_same(problem *variant, const problem *base, const double *expected) {
    double *x = SOLUTION_TO(variant, 1e-9), *on_base = forces_on_base(variant, x);
    CHECK_AT_MOST(relative_error(base->n, on_base, expected), 1e-6);
    free(x), free(on_base);
    problem_destroy(variant);
}

static void check_invariance(problem *p, uint64_t seed) {
    double *expected = SOLUTION_TO(p, 1e-9), *angles = reals(p->contacts);
    int64_t *order = allocate(p->contacts, sizeof *order);
    for (int c = 0; c < p->contacts; c++) {
        int other = random_below(&seed, c + 1);
        order[c] = order[other];
        order[other] = c;
        angles[c] = random_real(&seed, -3, 3);
    }
    check_same(problem_selected(p, p->contacts, order, p->dimension, 1 - p->layout), p, expected);
    if (p->dimension == 3 && p->law <= COULOMB) check_same(problem_rotated(p, angles), p, expected);

    double length = pow(10, random_real(&seed, -20, 20)),
           force = pow(10, random_real(&seed, -20, 20));
    problem *scaled = problem_scaled(p, length, force);
    double *x = SOLUTION_TO(scaled, 1e-9);
    for (int64_t i = 0; i < p->n; i++) x[i] /= force;
    CHECK_AT_MOST(relative_error(p->n, x, expected), 1e-6);
    CHECK_NEAR(scaled->products, p->products, 3);
    free(expected), free(angles), free(order), free(x);
    problem_destroy(scaled), problem_destroy(p);
}

/* Only convex laws: Coulomb's on a random A can have several solutions. */
TEST(random_problems) {
    const friction_law laws[] = {FRICTIONLESS, TRESCA, ORTHOTROPIC_TRESCA};
    for (int seed = 0; seed < seed_count(90, 3); seed++) {
        describe("seed %d", seed);
        double *planted;
        check_invariance(planted_problem(seed, (planting){.law = laws[seed % 3]}, &planted), seed);
        free(planted);
    }
}

TEST(the_brick) {
    FOR_BOTH_LAWS (mu) check_invariance(small_brick(mu), 1);
}

LARGE_TEST(the_sphere) { check_invariance(sphere_problem(24), 2); }
