/* The library on the brick, from K to displacements. */
#include "elastic.h"
#include "library.h"
#include "measure.h"
#include "runs.h"

/* B u, once CHOLMOD's product with K has confirmed that K u = f - B' x. */
static void contact_displacements(elastic *solid, const double *x, double *u, double *bu) {
    cholmod_dense displacements = *solid->load;
    displacements.x = u;
    triplets_multiply_transposed(&solid->b, x, solid->load->x);
    cholmod_sdmult(solid->k, 0, (double[]){1, 0}, (double[]){1, 0}, &displacements, solid->load, &solid->common);
    double imbalance = relative_error(solid->dofs, solid->load->x, solid->f->x);
    if (!(imbalance < 1e-8)) give_up("the displacements miss equilibrium by %g", imbalance);
    triplets_multiply(&solid->b, u, bu);
}

void run_model(problem *brick) {
    elastic *solid = brick->model;
    stickslip_matrix *k = NULL, *b = matrix_from(&solid->b, STICKSLIP_FULL);
    /* The columns of the upper triangle are the rows of the lower. */
    need(NULL, stickslip_matrix_from_csr32(solid->dofs, solid->dofs, solid->k->p, solid->k->i, solid->k->x, 0,
                                           STICKSLIP_LOWER, &k));
    double *x = reals(brick->n), *u = reals(solid->dofs), *gradient = reals(brick->n);
    double start = start_measuring();
    stickslip_solver *solver = configured_solver(brick);
    need(solver, stickslip_set_model_matrix(solver, b, k));
    record("factor_seconds", now() - start);
    int32_t status = stickslip_solve_model(solver, solid->f->x, NULL, x, u);
    stop_measuring(start);
    record_results(solver, status);
    record("products", integer_result(solver, "products"));
    contact_displacements(solid, x, u, gradient);
    for (int64_t i = 0; i < brick->n; i++) gradient[i] = -gradient[i];

    /* With no friction and wide gaps the forces are zero, which gives b = B K^-1 f. */
    double *gaps = filled(brick->n, 1e3), *none = reals(brick->n);
    need(solver, stickslip_set_tresca(solver, none));
    need(solver, stickslip_solve_model(solver, solid->f->x, gaps, none, u));
    contact_displacements(solid, none, u, brick->b);
    record("contacts", brick->contacts);
    record("residual", problem_residual_from(brick, x, gradient));
}
