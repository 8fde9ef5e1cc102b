#include "modelling.h"

model *model_create(mesh shape, double mu, const loading *load) {
    model *m = allocate(1, sizeof *m);
    problem *p = m->p = brick_problem(shape);
    int64_t dofs = mesh_dofs(&shape);
    brick_set_law(p, mu);
    brick_set_loading(p, load);
    m->solid = brick_body(p);
    m->solver = solver_for(p);
    CHECK_OK(stickslip_set_integer(m->solver, "max_products", 1000));
    m->k = mesh_stiffness(&shape);
    m->f = reals(dofs), m->u = reals(dofs), m->h = reals(p->n), m->x = reals(p->n);
    mesh_load(&shape, load, m->f);
    if (!shape.clamped) {
        double *modes = reals(6 * dofs);
        mesh_rigid_modes(&shape, modes);
        CHECK_OK(stickslip_set_equalities(m->solver, NULL, NULL));
        CHECK_OK(stickslip_set_rigid_modes(m->solver, dofs, 6, modes));
        free(modes);
    }
    return m;
}

void model_destroy(model *m) {
    stickslip_destroy(m->solver);
    problem_destroy(m->p);
    triplets_destroy(&m->k);
    free(m->f), free(m->h), free(m->x), free(m->u), free(m);
}

int32_t model_solve_stiffness(void *context, int64_t dofs, const double *load, double *displacement) {
    model *m = context;
    m->solves++;
    return body_solve(m->solid, dofs, load, displacement);
}

int32_t model_set(model *m, model_way way) {
    stickslip_matrix *b = matrix_from(&m->solid->b, STICKSLIP_FULL), *k = matrix_from(&m->k, STICKSLIP_UPPER);
    int32_t status = way == BY_MATRIX
                         ? stickslip_set_model_matrix(m->solver, b, k)
                         : stickslip_set_model(m->solver, b, m->solid->stiffness_diagonal, model_solve_stiffness, m);
    stickslip_matrix_destroy(b), stickslip_matrix_destroy(k);
    return status;
}

int model_check_solves(model *m) {
    m->solves = 0;
    if (stickslip_solve_model(m->solver, m->f, m->h, m->x, m->u) != STICKSLIP_OK)
        return fail(__FILE__, __LINE__, "%s", stickslip_last_error(m->solver));
    double tolerance = real_result(m->solver, "tolerance");
    double *load = reals(m->solid->dofs), *gradient = reals(m->p->n);
    triplets_multiply_transposed(&m->solid->b, m->x, load);
    for (int64_t e = 0; e < m->k.entries; e++) {
        int32_t i = m->k.row[e], j = m->k.column[e];
        load[i] += m->k.value[e] * m->u[j];
        if (i != j) load[j] += m->k.value[e] * m->u[i];
    }
    /* A floating body's few supports carry what the equalities miss, summed over all contacts. */
    CHECK_AT_MOST(relative_error(m->solid->dofs, load, m->f), m->solid->mesh.clamped ? 1e-7 : 100 * tolerance);
    triplets_multiply(&m->solid->b, m->u, gradient);
    for (int64_t i = 0; i < m->p->n; i++) gradient[i] = m->h[i] - gradient[i];
    CHECK_AT_MOST(problem_residual_from(m->p, m->x, gradient), 1.01 * tolerance);
    free(load), free(gradient);
    return 1;
}
