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

/* Takes over the problem. A contact on a clamped node makes its matrix singular. */
static void check_by_matrix(problem *regular) {
    int64_t contacts = regular->contacts, *list = allocate(contacts + 1, sizeof *list);
    for (int64_t c = 0; c <= contacts; c++) list[c] = c < contacts ? c : -1;
    double *expected = SOLUTION_TO(regular, 1e-7), *x = reals(regular->n + 3);
    for (int clamped = 0; clamped < 2; clamped++) {
        describe("%d contacts on clamped nodes", clamped);
        problem *p = problem_selected(regular, contacts + clamped, list, 3, STICKSLIP_INTERLEAVED);
        problem_assemble(p);
        stickslip_solver *solver = matrix_solver_for(p);
        CHECK_OK(stickslip_solve(solver, p->b, x));
        CHECK_AT_MOST(relative_error(regular->n, x, expected), 1e-4);
        stickslip_destroy(solver);
        problem_destroy(p);
    }
    free(list), free(expected), free(x);
    problem_destroy(regular);
}

TEST(a_thin_plate_by_its_matrix) { check_by_matrix(sagging_plate(small_run() ? 2 : 7)); }

static double rubber_at_the_clamp(const double centre[3]) { return centre[0] < 1.5 ? 2e6 : 2e11; }

TEST(steel_on_a_rubber_mount_by_its_matrix) {
    mesh m = steel_brick(small_run() ? 2 : 4);
    m.young = rubber_at_the_clamp;
    problem *p = brick_problem(m);
    problem_set_coulomb(p, 0.4, 0);
    check_by_matrix(p);
}

/* A new handle knows nothing of A, and must not take the last step's forces for this one's. */
TEST(a_warm_start_on_a_new_handle_with_any_diagonal) {
    for (int i = 0; i < COUNT(FACTORS); i++) {
        describe("diagonal times %g", FACTORS[i]);
        problem *p = sagging_plate(small_run() ? 2 : 5);
        double *x = SOLUTION(p);
        for (int64_t j = 0; j < p->n; j++) p->b[j] *= 0.9;
        double *expected = SOLUTION(p);
        for (int64_t j = 0; j < p->n; j++) p->diagonal[j] *= FACTORS[i];
        stickslip_solver *solver = solver_for(p);
        if (FACTORS[i] == 0) CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, p));
        CHECK_OK(stickslip_set_integer(solver, "warm_start", 1));
        CHECK_OK(stickslip_solve(solver, p->b, x));
        CHECK_AT_MOST(relative_error(p->n, x, expected), 1e-4);
        stickslip_destroy(solver);
        free(expected), free(x);
        problem_destroy(p);
    }
}

TEST(no_diagonal_in_extreme_units) {
    problem *si = small_brick(0.4);
    for (int power = -20; power <= 20; power += 40) {
        describe("lengths times 1e%d, forces divided by as much", power);
        problem *p = problem_scaled(si, pow(10, power), pow(10, -power));
        double *expected = SOLUTION(p);
        CHECK_AT_MOST(check_forces(p, 0, expected, p->n), USUAL_PRODUCTS);
        stickslip_solver *solver = solver_for(p);
        CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, p));
        CHECK_OK(stickslip_set_integer(solver, "warm_start", 1));
        CHECK_OK(stickslip_solve(solver, p->b, expected));
        /* Without a diagonal, a start is not accepted before a search for hidden scales.
           Among few contacts that search looks at each one, which takes longer. */
        CHECK_AT_MOST(integer_result(solver, "products"), small_run() ? 20 : 10);
        stickslip_destroy(solver);
        free(expected);
        problem_destroy(p);
    }
    problem_destroy(si);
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
