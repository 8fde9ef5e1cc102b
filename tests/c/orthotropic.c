/* An ellipse in place of the friction disk. */
#include "fixture.h"

/* Multiplies the bounds along each tangent. */
static void stretch(problem *p, double first, double second) {
    p->law = p->law == TRESCA ? ORTHOTROPIC_TRESCA : ORTHOTROPIC_COULOMB;
    double **bounds = p->law == ORTHOTROPIC_TRESCA ? p->cohesion : p->mu;
    for (int64_t c = 0; c < p->contacts; c++) {
        bounds[0][c] *= first;
        bounds[1][c] *= second;
    }
}

TEST(equal_axes_give_the_isotropic_answer) {
    FOR_BOTH_LAWS (mu) {
        problem *p = small_brick(mu);
        double *disk = SOLUTION(p);
        stretch(p, 1, 1);
        double *ellipse = SOLUTION(p);
        CHECK_AT_MOST(relative_error(p->n, ellipse, disk), 1e-5);
        free(disk), free(ellipse);
        problem_destroy(p);
    }
}

TEST(thin_and_flat_ellipses_take_the_usual_products) {
    const double axes[][2] = {{0.25, 1}, {1, 0.25}, {2, 0.02}, {1e-6, 1},
                              {0, 1},    {1, 0},    {0, 0},    {INFINITY, 1}};
    FOR_BOTH_LAWS (mu)
        for (int a = 0; a < COUNT(axes); a++) {
            if (mu != BRICK_TRESCA && isinf(axes[a][0])) continue;
            describe("mu = %g times (%g, %g)", mu, axes[a][0], axes[a][1]);
            problem *p = small_brick(mu);
            stretch(p, axes[a][0], axes[a][1]);
            free(SOLUTION(p));
            CHECK_AT_MOST(p->products, 31);
            problem_destroy(p);
        }
}

/* With A = I the friction force is the ellipse's nearest point: (3, 8), whose normal is (3, 2). */
TEST(slip_is_normal_to_the_ellipse) {
    problem *p = problem_create(1, 3, 0, STICKSLIP_INTERLEAVED);
    triplets identity = triplets_create(3, 3, 3);
    for (int i = 0; i < 3; i++) triplets_add(&identity, i, i, 1);
    problem_set_matrix(p, identity);
    memcpy(p->b, (double[]){20, 3 + 3, 8 + 2}, 3 * sizeof *p->b);
    problem_set_coulomb(p, 1, 0);
    stretch(p, 0.25, 0.5);
    fixture f = set_up(p);
    double slips[2];
    CHECK_FIXTURE(f);
    CHECK_OK(stickslip_get_reals(f.solver, "slips", 2, slips));
    CHECK_AT_MOST(relative_error(3, f.x, (double[]){20, 3, 8}), 2e-6);
    CHECK_AT_MOST(relative_error(2, slips, (double[]){3, 2}), 2e-5);
    tear_down(f);
}

LARGE_TEST(a_grooved_sphere) {
    problem *p = sphere_problem(48);
    stretch(p, 0.7, 1.5);
    for (int64_t c = 0; c < p->contacts; c++) p->b[3 * c + 2] = p->b[3 * c + 1];
    double *x = SOLUTION(p);
    CHECK_AT_MOST(p->products, 33);
    CHECK_CLOSE(problem_sum(p, x, 0), SPHERE_NORMAL_LOAD, 1e-3);
    CHECK(problem_sum(p, x, 2) > problem_sum(p, x, 1));
    free(x);
    problem_destroy(p);
}
