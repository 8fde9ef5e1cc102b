/* Operators whose typical curvature hides behind a few huge eigenvalues, or differs from part to
   part. A residual measured at the wrong curvature would pass wrong forces, so the forces are
   compared with those that pass the tests' own residual under a good diagonal. */
#include "fixture.h"

/* A plate that sags onto the floor across a small gap. Its free deflection is far larger. */
static problem *sagging_plate(int k) {
    mesh m = steel_brick(k);
    m.cells[2] = 2, m.size[2] = 0.02;
    problem *p = brick_problem(m);
    brick_set_loading(p, &(loading){.top = {0, 0, -1e4}, .end = {2e5, 1e5, 3e5}});
    for (int64_t c = 0; c < p->contacts; c++) p->b[3 * c] -= 1e-4;
    problem_set_coulomb(p, 0.3, 0);
    return p;
}

/* With the diagonal times `factor`, or none for zero. Returns the products. */
static int64_t check_forces(problem *p, double factor, const double *expected, int64_t count) {
    double *diagonal = copy_of(p->n, p->diagonal), *x = reals(p->n);
    for (int64_t i = 0; i < p->n; i++) p->diagonal[i] *= factor;
    stickslip_solver *solver = solver_for(p);
    if (factor == 0) CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, p));
    CHECK_OK(stickslip_solve(solver, p->b, x));
    CHECK_AT_MOST(relative_error(count, x, expected), 1e-4);
    int64_t products = integer_result(solver, "products");
    stickslip_destroy(solver);
    memcpy(p->diagonal, diagonal, p->n * sizeof *diagonal);
    free(diagonal), free(x);
    return products;
}

static const double FACTORS[] = {1, 0, 1e-9, 1e9};

TEST(a_thin_plate_with_any_diagonal) {
    problem *p = sagging_plate(small_run() ? 2 : 10);
    double *expected = SOLUTION(p);
    for (int i = 0; i < COUNT(FACTORS); i++) {
        describe("diagonal times %g", FACTORS[i]);
        check_forces(p, FACTORS[i], expected, p->n);
    }
    free(expected);
    problem_destroy(p);
}

TEST(a_thin_plate_by_its_matrix) {
    problem *p = sagging_plate(small_run() ? 2 : 7);
    double *expected = SOLUTION(p), *x = reals(p->n);
    problem_assemble(p);
    stickslip_solver *solver = matrix_solver_for(p);
    CHECK_OK(stickslip_solve(solver, p->b, x));
    CHECK_AT_MOST(relative_error(p->n, x, expected), 1e-4);
    stickslip_destroy(solver);
    free(expected), free(x);
    problem_destroy(p);
}

/* The brick's compliance, and a translation along each axis that is 1e7 times softer. */
static void multiply_on_springs(void *model, const double *x, double *y) {
    const problem *brick = model;
    brick->multiply(brick->model, x, y);
    for (int axis = 0; axis < 3; axis++) {
        double motion = 1e7 * brick->diagonal[0] * problem_sum(brick, x, axis) / brick->contacts;
        for (int64_t c = 0; c < brick->contacts; c++) y[3 * c + axis] += motion;
    }
}

TEST(a_body_on_soft_springs_with_any_diagonal) {
    problem *brick = small_brick(0.4), *p = problem_create(brick->contacts, 3, 0, STICKSLIP_INTERLEAVED);
    p->model = brick, p->multiply = multiply_on_springs;
    memcpy(p->diagonal, brick->diagonal, p->n * sizeof *p->diagonal);
    double *load = reals(p->n);
    for (int64_t c = 0; c < p->contacts; c++) load[3 * c] = 1e8 / p->contacts, load[3 * c + 1] = 1e7 / p->contacts;
    multiply_on_springs(brick, load, p->b);
    for (int64_t i = 0; i < p->n; i++) p->b[i] += brick->b[i];
    free(load);
    problem_set_coulomb(p, 0.4, 0);
    double *expected = SOLUTION(p);
    for (int i = 0; i < COUNT(FACTORS); i++) {
        describe("diagonal times %g", FACTORS[i]);
        CHECK_AT_MOST(check_forces(p, FACTORS[i], expected, p->n), 2 * USUAL_PRODUCTS);
    }
    free(expected);
    problem_destroy(p), problem_destroy(brick);
}

TEST(steel_beside_rubber_without_a_diagonal) {
    problem *p = brick_problem(steel_beside_rubber(small_run() ? 2 : 6));
    problem_set_coulomb(p, 0.4, 0);
    double *expected = SOLUTION_TO(p, 1e-8);
    CHECK_AT_MOST(check_forces(p, 0, expected, p->n / 2), 2 * USUAL_PRODUCTS);
    free(expected);
    problem_destroy(p);
}

/* One more contact, on the far side of contact 7's node. */
static void multiply_with_vice(void *model, const double *x, double *y) {
    const problem *brick = model;
    double *summed = copy_of(brick->n, x);
    for (int j = 0; j < 3; j++) summed[21 + j] += (j ? 1 : -1) * x[brick->n + j];
    brick->multiply(brick->model, summed, y);
    for (int j = 0; j < 3; j++) y[brick->n + j] = (j ? 1 : -1) * y[21 + j];
    free(summed);
}

TEST(a_node_between_two_obstacles_that_overlap_has_no_solution) {
    problem *brick = small_brick(0.4), *p = problem_create(brick->contacts + 1, 3, 0, STICKSLIP_INTERLEAVED);
    p->model = brick, p->multiply = multiply_with_vice;
    for (int64_t i = 0; i < p->n; i++) {
        int64_t from = i < brick->n ? i : 21 + i - brick->n;
        p->diagonal[i] = brick->diagonal[from];
        p->b[i] = i == brick->n ? 1e-5 - brick->b[from] : brick->b[from];
    }
    problem_set_coulomb(p, 0.4, 0);
    fixture f = set_up(p);
    CHECK_STATUS(SOLVE(f.solver, p, f.x), STICKSLIP_NO_SOLUTION);
    CHECK_AT_MOST(p->products, USUAL_PRODUCTS);
    tear_down(f);
    problem_destroy(brick);
}
