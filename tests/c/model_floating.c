/* Bodies that only contact holds, given by their rigid-body modes. */
#include <math.h>
#include <string.h>

#include "modelling.h"

static const double WEIGHT = 7.7e4, VOLUME = 3;

static model *block_on_slope(int k, double mu, double slope) {
    mesh shape = steel_brick(k);
    shape.clamped = 0;
    loading gravity = {.weight = {WEIGHT * sin(atan(slope)), 0, -WEIGHT * cos(atan(slope))}};
    return model_create(shape, mu, &gravity);
}

static void set_modes(model *m, int count, const int *chosen) {
    int64_t dofs = m->solid->dofs;
    double *all = reals(6 * dofs), *modes = reals(count * dofs);
    mesh_rigid_modes(&m->solid->mesh, all);
    for (int i = 0; i < count; i++) memcpy(modes + i * dofs, all + chosen[i] * dofs, dofs * sizeof *all);
    CHECK_OK(stickslip_set_rigid_modes(m->solver, dofs, count, modes));
    free(all), free(modes);
}

TEST(friction_holds_a_block_below_the_friction_angle) {
    model *m = block_on_slope(small_run() ? 2 : 5, 0.4, 0.3);
    double *first_u = reals(m->solid->dofs);
    int64_t first_products = 0;
    for (model_way way = 0; way < MODEL_WAYS; way++) {
        describe("way %d", (int)way);
        if (!CHECK_OK(model_set(m, way)) || !model_check_solves(m)) continue;
        CHECK_CLOSE(problem_sum(m->p, m->x, 0), VOLUME * WEIGHT * cos(atan(0.3)), 1e-5);
        CHECK_CLOSE(problem_sum(m->p, m->x, 1), VOLUME * WEIGHT * sin(atan(0.3)), 1e-5);
        CHECK_EQUAL(integer_result(m->solver, "equalities"), 6);
        if (way == 0) {
            memcpy(first_u, m->u, m->solid->dofs * sizeof *m->u);
            first_products = integer_result(m->solver, "products");
        }
        /* The two ways pin different dofs, which must not show. */
        CHECK_AT_MOST(relative_error(m->solid->dofs, m->u, first_u), 1e-4);
        CHECK_AT_MOST(integer_result(m->solver, "products"), 1.3 * first_products);
    }
    free(first_u);
    model_destroy(m);
}

TEST(above_it_there_is_no_solution) {
    model *m = block_on_slope(2, 0.4, 0.5);
    for (model_way way = 0; way < MODEL_WAYS; way++) {
        CHECK_OK(model_set(m, way));
        CHECK_STATUS(stickslip_solve_model(m->solver, m->f, NULL, m->x, m->u), STICKSLIP_NO_SOLUTION);
    }
    model_destroy(m);
}

TEST(the_block_falls_through_its_gap) {
    model *m = block_on_slope(2, 0.4, 0);
    for (int64_t c = 0; c < m->p->contacts; c++) m->p->b[3 * c] -= m->h[3 * c] = 1e-3;
    if (CHECK_OK(model_set(m, BY_MATRIX)) && model_check_solves(m))
        for (int64_t dof = 2; dof < m->solid->dofs; dof += 3) CHECK_CLOSE(m->u[dof], -1e-3, 1e-3);
    model_destroy(m);
}

TEST(a_mode_may_be_given_twice) {
    model *m = block_on_slope(2, 0.4, 0.3);
    set_modes(m, 8, (int[]){5, 5, 4, 3, 2, 1, 0, 2});
    if (CHECK_OK(model_set(m, BY_MATRIX))) model_check_solves(m);
    model_destroy(m);
}

TEST(the_hosts_equalities_follow_the_modes) {
    model *m = block_on_slope(2, 0.4, 0.1);
    triplets g = triplets_create(1, m->p->n, 1);
    triplets_add(&g, 0, 30, 1);
    stickslip_matrix *matrix = matrix_from(&g, STICKSLIP_FULL);
    double prescribed = 0.1 * VOLUME * WEIGHT, multipliers[7], gaps[21];
    CHECK_OK(stickslip_set_equalities(m->solver, matrix, &prescribed));
    CHECK_OK(model_set(m, BY_MATRIX));
    CHECK_EQUAL(integer_result(m->solver, "equalities"), 7);
    CHECK_OK(stickslip_solve_model(m->solver, m->f, NULL, m->x, m->u));
    CHECK_OK(stickslip_get_reals(m->solver, "multipliers", 7, multipliers));
    CHECK_OK(stickslip_get_reals(m->solver, "gaps", 21, gaps));
    CHECK_CLOSE(m->x[30], prescribed, 1e-5);
    CHECK_CLOSE(problem_sum(m->p, m->x, 0), VOLUME * WEIGHT * cos(atan(0.1)), 1e-5);
    /* The last multiplier is how far the obstacle rises under that contact. */
    CHECK_CLOSE(m->u[3 * mesh_contact_node(&m->solid->mesh, 10) + 2], multipliers[6], 1e-3);
    stickslip_matrix_destroy(matrix);
    triplets_destroy(&g);
    model_destroy(m);
}

TEST(modes_must_fit_the_model) {
    model *m = model_create(steel_brick(2), 0.3, &STEEL_BRICK_LOADING);
    CHECK_OK(model_set(m, BY_MATRIX));
    set_modes(m, 1, (int[]){2});
    CHECK_STATUS(stickslip_solve_model(m->solver, m->f, NULL, m->x, m->u), STICKSLIP_INVALID_STATE);
    CHECK_MESSAGE(m->solver, "set the model again");
    CHECK_STATUS(model_set(m, BY_MATRIX), STICKSLIP_INVALID_ARGUMENT);
    CHECK_MESSAGE(m->solver, "mode 0 is not a rigid-body motion");
    CHECK_OK(model_set(m, BY_CALLBACK));
    CHECK_STATUS(stickslip_solve(m->solver, m->p->b, m->x), STICKSLIP_INVALID_STATE);
    CHECK_OK(stickslip_set_rigid_modes(m->solver, 3, 1, (double[]){1, 1, 1}));
    CHECK_STATUS(model_set(m, BY_CALLBACK), STICKSLIP_INVALID_ARGUMENT);
    CHECK_MESSAGE(m->solver, "have 3 dofs");
    CHECK_STATUS(stickslip_set_rigid_modes(m->solver, 3, 1, (double[]){1, NAN, 1}), STICKSLIP_INVALID_ARGUMENT);
    CHECK_MESSAGE(m->solver, "modes[1]");
    CHECK_OK(stickslip_set_rigid_modes(m->solver, 0, 0, NULL));
    if (CHECK_OK(model_set(m, BY_MATRIX))) model_check_solves(m);
    model_destroy(m);
}

/* A tool with no stiffness of its own, under a force of 6, presses on springs of 100 and 200. */
TEST(a_rigid_tool_is_a_dof_with_a_mode) {
    int32_t diagonal[] = {0, 1}, row[] = {0, 0, 2, 2}, column[] = {0, 2, 1, 2};
    double springs[] = {100, 200}, closing[] = {-1, 1, -1, 1}, x[4], u[3];
    stickslip_matrix *k, *b;
    stickslip_solver *solver;
    CHECK_OK(stickslip_matrix_from_triplets32(3, 3, 2, diagonal, diagonal, springs, 0, STICKSLIP_FULL, &k));
    CHECK_OK(stickslip_matrix_from_triplets32(4, 3, 4, row, column, closing, 0, STICKSLIP_FULL, &b));
    CHECK_OK(stickslip_create(2, 2, 0, STICKSLIP_INTERLEAVED, &solver));
    CHECK_OK(stickslip_set_rigid_modes(solver, 3, 1, (double[]){0, 0, 1}));
    CHECK_OK(stickslip_set_model_matrix(solver, b, k));
    CHECK_OK(stickslip_solve_model(solver, (double[]){0, 0, 6}, NULL, x, u));
    CHECK_CLOSE(x[0], 2, 1e-5), CHECK_CLOSE(x[2], 4, 1e-5);
    for (int dof = 0; dof < 3; dof++) CHECK_CLOSE(u[dof], 0.02, 1e-5);
    stickslip_matrix_destroy(k), stickslip_matrix_destroy(b);
    stickslip_destroy(solver);
}
