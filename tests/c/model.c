/* The two ways in from a model: by a solve with K, and by K itself. */
#include <math.h>

#include "modelling.h"

static model *small_brick(void) { return model_create(steel_brick(2), 0.3, &STEEL_BRICK_LOADING); }

TEST(the_brick_has_its_reference_sums) {
    for (int r = 0; r < (small_run() ? 1 : COUNT(BRICK_REFERENCES)); r++) {
        const brick_reference *reference = &BRICK_REFERENCES[r];
        model *m = model_create(steel_brick(reference->k), reference->mu, &STEEL_BRICK_LOADING);
        free(SOLUTION(m->p));
        for (model_way way = 0; way < MODEL_WAYS; way++) {
            describe("k = %d, mu = %g, way %d", reference->k, reference->mu, (int)way);
            CHECK_OK(stickslip_forget_operator(m->solver));
            if (!CHECK_OK(model_set(m, way)) || !model_check_solves(m)) continue;
            for (int i = 0; i < 3; i++) CHECK_CLOSE(problem_sum(m->p, m->x, i), reference->sum[i], 2e-5);
            int64_t products = integer_result(m->solver, "products");
            CHECK_NEAR(products, m->p->products, 2);
            CHECK_EQUAL(m->solves, way == BY_CALLBACK ? products + 1 : 0);
            CHECK_EQUAL(integer_result(m->solver, "dofs"), m->solid->dofs);
        }
        model_destroy(m);
    }
}

LARGE_TEST(awkward_bodies_solve) {
    mesh meshes[] = {steel_beside_rubber(4), thin_plate(4)};
    for (int i = 0; i < COUNT(meshes); i++) {
        describe("mesh %d", i);
        model *m = model_create(meshes[i], 0.3, &STEEL_BRICK_LOADING);
        if (CHECK_OK(model_set(m, BY_MATRIX))) model_check_solves(m);
        model_destroy(m);
    }
}

TEST(gaps_and_earlier_slips_shift_the_contacts) {
    model *m = small_brick();
    for (int64_t i = 0; i < m->p->n; i++) m->p->b[i] -= m->h[i] = 2e-4 * (1 + sin((double)i));
    double *expected = SOLUTION(m->p);
    for (model_way way = 0; way < MODEL_WAYS; way++)
        if (CHECK_OK(model_set(m, way)) && model_check_solves(m))
            CHECK_AT_MOST(relative_error(m->p->n, m->x, expected), 1e-4);
    free(expected);
    model_destroy(m);
}

TEST(displacements_belong_to_the_forces_of_a_solve_cut_short) {
    model *m = small_brick();
    double *expected = reals(m->solid->dofs);
    CHECK_OK(stickslip_set_integer(m->solver, "max_products", 6));
    for (model_way way = 0; way < MODEL_WAYS; way++) {
        CHECK_OK(model_set(m, way));
        CHECK_STATUS(stickslip_solve_model(m->solver, m->f, NULL, m->x, m->u), STICKSLIP_PRODUCT_LIMIT);
        body_displacements(m->solid, &STEEL_BRICK_LOADING, m->x, expected);
        CHECK_AT_MOST(relative_error(m->solid->dofs, m->u, expected), 1e-10);
    }
    free(expected);
    model_destroy(m);
}

TEST(a_lifted_body_and_then_a_pressed_one) {
    model *m = small_brick();
    const loading lift = {.top = {0, 0, 6e7}};
    for (model_way way = 0; way < MODEL_WAYS; way++) {
        CHECK_OK(model_set(m, way));
        for (int step = 0; step < 3; step++) {
            const loading *load = step == 1 ? &lift : &STEEL_BRICK_LOADING;
            mesh_load(&m->solid->mesh, load, m->f);
            brick_set_loading(m->p, load);
            if (model_check_solves(m)) CHECK((problem_sum(m->p, m->x, 0) == 0) == (step == 1));
        }
    }
    model_destroy(m);
}

TEST(a_model_serves_a_plain_solve) {
    model *m = small_brick();
    CHECK_OK(model_set(m, BY_MATRIX));
    CHECK_SOLVES(m->solver, m->p, m->x);
    model_destroy(m);
}

static int32_t fail_third(void *context, int64_t dofs, const double *load, double *displacement) {
    return model_solve_stiffness(context, dofs, load, displacement) + 7 * (((model *)context)->solves == 3);
}

static int32_t give_nan(void *context, int64_t dofs, const double *load, double *displacement) {
    model_solve_stiffness(context, dofs, load, displacement);
    displacement[5] = NAN;
    return 0;
}

static void check_solve_fails(model *m, int32_t status, const char *message) {
    m->x[0] = m->u[0] = 42;
    CHECK_STATUS(stickslip_solve_model(m->solver, m->f, m->h, m->x, m->u), status);
    CHECK_MESSAGE(m->solver, message);
    CHECK(m->x[0] == 42 && m->u[0] == 42);
}

TEST(failures_leave_the_results_and_the_handle_alone) {
    model *m = small_brick();
    stickslip_matrix *b = matrix_from(&m->solid->b, STICKSLIP_FULL), *k = matrix_from(&m->k, STICKSLIP_UPPER);
    check_solve_fails(m, STICKSLIP_INVALID_STATE, "no model");
    CHECK_OK(stickslip_set_model(m->solver, b, NULL, fail_third, m));
    check_solve_fails(m, STICKSLIP_CALLBACK_FAILED, "returned 7");
    CHECK_OK(stickslip_set_model(m->solver, b, NULL, give_nan, m));
    check_solve_fails(m, STICKSLIP_CALLBACK_FAILED, "displacement[5] = NaN");

    CHECK_OK(model_set(m, BY_MATRIX));
    m->h[4] = NAN;
    check_solve_fails(m, STICKSLIP_INVALID_ARGUMENT, "h[4]");
    m->h[4] = 0, m->f[0] = INFINITY;
    check_solve_fails(m, STICKSLIP_INVALID_ARGUMENT, "f[0]");
    m->f[0] = 0;
    CHECK_STATUS(stickslip_set_model_matrix(m->solver, k, b), STICKSLIP_INVALID_ARGUMENT);
    CHECK_MESSAGE(m->solver, "b has 162 rows");
    CHECK_STATUS(stickslip_set_model_matrix(m->solver, b, b), STICKSLIP_INVALID_ARGUMENT);
    CHECK_MESSAGE(m->solver, "k is 54 x 162");
    m->u[7] = -1;
    CHECK_STATUS(stickslip_set_model(m->solver, b, m->u, give_nan, m), STICKSLIP_INVALID_ARGUMENT);
    CHECK_MESSAGE(m->solver, "stiffness_diagonal[7]");
    model_check_solves(m);
    stickslip_matrix_destroy(b), stickslip_matrix_destroy(k);
    model_destroy(m);
}

TEST(an_unfit_stiffness_is_refused) {
    model *m = small_brick();
    stickslip_matrix *b = matrix_from(&m->solid->b, STICKSLIP_FULL), *half = matrix_from(&m->k, STICKSLIP_FULL);
    CHECK_STATUS(stickslip_set_model_matrix(m->solver, b, half), STICKSLIP_BAD_OPERATOR);
    CHECK_MESSAGE(m->solver, "if k is one triangle");
    for (int64_t e = 0; e < m->k.entries; e++)
        if (m->k.row[e] == 17 && m->k.column[e] == 17) m->k.value[e] *= 1e-3;
    CHECK_STATUS(model_set(m, BY_MATRIX), STICKSLIP_BAD_OPERATOR);
    CHECK_MESSAGE(m->solver, "singular or indefinite at dof");
    for (int64_t e = 0; e < m->k.entries; e++)
        if (m->k.row[e] == 17 || m->k.column[e] == 17) m->k.value[e] = 0;
    CHECK_STATUS(model_set(m, BY_MATRIX), STICKSLIP_BAD_OPERATOR);
    CHECK_MESSAGE(m->solver, "diagonal entry at dof 17 is 0");
    stickslip_matrix_destroy(b), stickslip_matrix_destroy(half);
    model_destroy(m);
}
